import { createHmac } from 'node:crypto';
import { ScureBase32Plugin } from 'otplib';
import { sql } from '../../../platform/database.ts';
import { expectedName } from '../../identifiers.ts';
import { comparable } from '../../at-services/imported-identifiers.ts';
import type { Place } from '../faults.ts';
import type { Entry, Person, Token } from '../formats/entry.ts';
import { accountsOfUsers } from '../named-accounts.ts';
import { stage, type Import } from '../staging.ts';
import { stockContext } from '../stock.ts';
import type { FactorOptions } from './options.ts';
import { listedOwners } from './owners.ts';

const LONGEST_NAME = 60;
const USUAL_NAMES = { totp: 'Authenticator app', passkey: 'Passkey', skipped: '' };

const base32 = new ScureBase32Plugin();

interface Owned extends Place, Token {
  person: Person | undefined;
}

export async function beginTokens({ transaction }: Import): Promise<void> {
  await transaction.run(sql`
    CREATE TEMPORARY TABLE token_rows (
      position integer, place text, serial text, name text,
      -- A token has either a reason for being skipped, or what follows it.
      skipped text, id text, kind text, sealed_secret text, totp jsonb, credential jsonb, counter bigint,
      -- The owner as written. With --idp: the account found, and the name to expect if none was.
      owner text, found text, expected_name text COLLATE "C",
      -- Otherwise the comparable form of their id, which Keycloak's own users come with.
      id_key text COLLATE "C", of_keycloak boolean
    ) ON COMMIT DROP`);
}

export async function stageTokens(
  run: Import,
  entries: Entry[],
  options: FactorOptions,
): Promise<void> {
  const { home, scope } = options;
  const tokens: Owned[] = entries.flatMap(({ position, place, person, tokens }) =>
    tokens.map((token) => ({ ...token, position, place, person })),
  );
  if (options.owners) {
    const serials = tokens.map(({ serial }) => serial);
    const listed = await listedOwners(run, serials);
    for (const token of tokens) token.owner = listed.get(token.serial) ?? token.owner;
  }
  const ofUsers = tokens.filter(({ owner }) => owner !== undefined);
  const found = home && (await accountsOfUsers(run, home, ofUsers, ({ owner = '' }) => owner));

  function ownerColumns(token: Owned): object {
    const { owner, person } = token;
    if (owner !== undefined) {
      return found
        ? { owner, found: found.get(token), expected_name: expectedName(owner) }
        : { owner, id_key: comparable(owner, scope) };
    }
    if (!person) return {};
    const { id, username = id } = person;
    return { owner: username, id_key: comparable(id, scope), of_keycloak: true };
  }

  const rows = tokens.map((token) => ({
    position: token.position,
    place: token.place,
    serial: token.serial,
    name: nameOf(token),
    ...ownerColumns(token),
    ...keyColumns(token, options),
  }));
  await stage(run.transaction, sql`token_rows`, rows);
}

function keyColumns({ serial, key }: Token, { sealer, rootKey }: FactorOptions): object {
  const idOf = (...parts: string[]): string =>
    createHmac('sha256', rootKey)
      .update(JSON.stringify(['imported token', ...parts]))
      .digest('hex')
      .slice(0, 40);

  switch (key.kind) {
    case 'skipped':
      return { skipped: key.reason };
    case 'passkey': {
      const { kind, counter, ...credential } = key;
      return { id: idOf(credential.id), kind, counter, credential };
    }
    case 'totp': {
      const { kind, counter, secret: bytes, ...totp } = key;
      const secret = base32.encode(bytes);
      const id = idOf(serial, secret);
      return { id, kind, counter, totp, sealed_secret: sealer.seal(secret, stockContext(id)) };
    }
  }
}

/** Keycloak's credentials have an ID in place of a serial, which would mean nothing to the user. */
function nameOf({ label = '', serial, person, key }: Owned): string {
  const name = label.trim() || (person ? USUAL_NAMES[key.kind] : serial);
  return name.slice(0, LONGEST_NAME).replace(/[\p{Cc}\p{Cs}]/gu, ' ');
}
