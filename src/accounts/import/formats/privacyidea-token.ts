import { z } from 'zod';
import { BadEntry, skipped, type SecretEncoding, type Token } from './entry.ts';
import { bytesOf, counterOf, nameOf, numberOf, shaped, timeOf } from './fields.ts';
import { passkeyKey } from './passkey-key.ts';
import { driftOfShift, outsideValidity, totpKey } from './totp-key.ts';

const MAP = z.record(z.string(), z.unknown());

/** One token of privacyIDEA or eduMFA. Values are text, whether it came as YAML or as JSON. */
export interface TokenRecord {
  field(name: string): string | undefined;
  owner: { login: string; realm: string } | undefined;
  /** It has an owner, whom the source's directory did not name: gone, or the directory was down. */
  orphaned: boolean;
}

export function tokenRecord(item: unknown): TokenRecord {
  const fields = shaped('token of privacyIDEA or eduMFA', MAP, item);
  // privacyIDEA 3.10 moved the token info under a key of its own.
  const info = mapIn(fields.info_list);
  const field = (name: string): string | undefined => textOf(fields[name] ?? info[name]);

  const user = mapIn(fields.user);
  // A login may have an @ of its own.
  const [, login = textOf(user.login), realm = textOf(user.realm) ?? ''] =
    /^(.*)@([^@]*)$/s.exec(field('owner') ?? '') ?? [];
  const owner = login ? { login, realm: realm.toLowerCase() } : undefined;
  return { field, owner, orphaned: !owner && realm !== '' };
}

function mapIn(value: unknown): Record<string, unknown> {
  return (value !== undefined && MAP.safeParse(value).data) || {};
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return typeof value === 'string' && !['', 'null', '~'].includes(value) ? value : undefined;
}

export function typeOf(record: TokenRecord): string {
  return nameOf('type', record.field('type')).toLowerCase();
}

export function readToken(record: TokenRecord, encoding: SecretEncoding, now: number): Token {
  const serial = nameOf('serial', record.field('serial'));
  const written = record.field('owner') ?? 'n/a';
  if (written !== 'n/a' && !written.includes('@')) {
    throw new BadEntry('the owner is neither login@realm nor n/a');
  }
  return {
    serial,
    label: record.field('description'),
    owner: record.owner && nameOf('owner', record.owner.login),
    key: keyOf(record, serial, encoding, now),
  };
}

function keyOf(
  record: TokenRecord,
  serial: string,
  encoding: SecretEncoding,
  now: number,
): Token['key'] {
  const field = (name: string): string | undefined => record.field(name);
  const flag = (name: string, usual?: boolean): boolean => flagOf(name, field(name), usual);
  const time = (name: string): number | undefined => timeOf(name, field(name));
  const type = typeOf(record);

  if ((field('rollout_state') ?? 'enrolled') !== 'enrolled') return skipped('unfinished');
  if (!flag('active') || flag('revoked', false) || flag('locked', false)) {
    return skipped('disabled');
  }
  const invalid = outsideValidity(time('validity_period_start'), time('validity_period_end'), now);
  if (invalid) return invalid;
  // In stock it could be given to another, while its owner still has it.
  if (record.orphaned) return skipped('orphaned');

  if (type === 'totp') {
    const period = numberOf('timeStep', field('timeStep'), 30);
    return totpKey({
      secret: bytesOf('otpkey', field('otpkey'), encoding),
      hash: field('hashlib') ?? 'sha1',
      digits: numberOf('otplen', field('otplen'), 6),
      period,
      drift: driftOfShift(numberOf('timeShift', field('timeShift'), 0), period),
      counter: counterOf(field('counter')),
    });
  }
  if (type === 'webauthn') {
    return passkeyKey({
      id: bytesOf('otpkey', field('otpkey'), encoding),
      publicKey: bytesOf('pubKey', field('pubKey'), 'hex'),
      rpId: field('relying_party_id'),
      userHandle: Buffer.from(serial),
      counter: counterOf(field('counter')),
    });
  }
  if (type === 'passkey') {
    const handle = field('fido2_user_id');
    return passkeyKey({
      id: bytesOf('otpkey', field('otpkey'), 'base64'),
      publicKey: bytesOf('public_key', field('public_key'), 'base64'),
      rpId: field('relying_party_id'),
      userHandle: handle === undefined ? undefined : bytesOf('fido2_user_id', handle, 'base64'),
      counter: counterOf(field('sign_count')),
    });
  }
  return skipped('unsupported');
}

function flagOf(name: string, text: string | undefined, usual?: boolean): boolean {
  if (text === undefined && usual !== undefined) return usual;
  if (/^(true|yes|1)$/i.test(text ?? '')) return true;
  if (/^(false|no|0)$/i.test(text ?? '')) return false;
  throw new BadEntry(`${name} is neither true nor false`);
}
