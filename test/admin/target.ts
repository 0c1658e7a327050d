import { randomBytes, randomInt } from 'node:crypto';
import { audit } from '../../src/accounts/audit/audit.ts';
import { newId } from '../../src/accounts/identifiers.ts';
import { nameWords } from '../../src/accounts/search/name-words.ts';
import { claimName } from '../../src/accounts/at-services/names-at-services.ts';
import { sql } from '../../src/platform/database.ts';
import { createSealer } from '../../src/platform/keys/sealer.ts';
import { totpCode } from '../accounts/import/importing.ts';

const TOTP = { hash: 'sha1', digits: 6, period: 30, drift: 0 };

/** Gives the account, which it makes if need be, one more identity. */
export async function addIdentity({ database }, accountId: string, home, name = `N${newId()}`) {
  const id = newId();
  await database.run(sql`
    WITH account AS (
      INSERT INTO accounts (id, created_at) VALUES (${accountId}, now()) ON CONFLICT DO NOTHING
    ), identity AS (
      INSERT INTO identities (id, account_id, home, name, name_words, mail, created_at, last_seen_on)
      VALUES (${id}, ${accountId}, ${home.key}, ${name}, ${nameWords(name)}, ${`${id}@mail.example`},
              now(), now())
    )
    INSERT INTO identifiers (home, value, kind, identity_id)
    VALUES (${home.key}, ${`${id}@home.example`}, 'eppn', ${id})`);
  return { id, name, eppn: `${id}@home.example`, mail: `${id}@mail.example` };
}

/** Someone on whom the operation would succeed, and a value for each input that it may have. */
export async function targetFor(world, operation: string, home, accountId = newId()) {
  const { database, clock } = world;
  await database.run(sql`DELETE FROM accounts WHERE id = ${accountId}`);
  const double = newId();
  const identity = await addIdentity(world, accountId, home);
  await addIdentity(world, accountId, home);
  const other = await addIdentity(world, double, home);
  const { id: conflict } = await database.first(sql`
    INSERT INTO conflicts (identity_id, other_id, reason, kind, value, created_at)
    VALUES (${identity.id}, ${other.id}, 'two-accounts', 'eppn', ${other.eppn}, now()) RETURNING id`);
  await audit(database, { at: clock(), event: 'locked', actor: 'user', accountId, detail: {} });

  const service = { protocol: 'saml', id: world.services.saml.id };
  const value = newId();
  await claimName(database, service, value, accountId);

  const sealer = createSealer(world.env.STILE_SECRET);
  const secret = randomBytes(20);
  const sealed = (context: string) => sealer.seal(base32(secret), context);
  const [factor, spare, stocked] = [newId(), newId(), newId()];
  await database.run(sql`
    INSERT INTO imported_tokens (id, serial, sealed_secret, totp, counter)
    VALUES (${factor}, ${`T${factor}`}, NULL, NULL, NULL),
           (${stocked}, ${`T${stocked}`}, ${sealed(`stock ${stocked}`)}, ${TOTP}, 0)`);
  for (const id of operation === 'activation-code' ? [] : [factor, spare]) {
    await database.run(sql`
      INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, totp, counter,
                           created_at, last_used_at)
      VALUES (${id}, ${accountId}, 'totp', 'Fob', 'mfa', ${sealed(`totp ${accountId}`)}, ${TOTP}, 0,
              now(), now())`);
  }
  if (operation === 'confirm-passkey') {
    await database.run(sql`
      UPDATE factors SET kind = 'passkey', sealed_secret = NULL, credential = '{}',
                         by_code_at = ${new Date(clock())}
      WHERE id = ${factor}`);
  }

  return {
    accountId,
    person: identity,
    inputs: {
      user: `${accountId}@stile.example`,
      q: identity.name,
      phone: `+420601${randomInt(100000, 999999)}`,
      factor,
      identity: identity.id,
      into: `${double}@stile.example`,
      conflict,
      service: service.id,
      value,
      serial: `T${['assign-token', 'forget-token'].includes(operation) ? stocked : factor}`,
      codes: [0, 30_000].map((later) => totpCode(secret, clock() + later)),
    },
  };
}

function base32(bytes: Buffer) {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{5}/g, (five) => 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'[parseInt(five, 2)]);
}
