import { quoted } from '../faults.ts';
import { openFernet } from '../files/fernet.ts';
import { jsonValues } from '../files/json-values.ts';
import type { TextFile } from '../files/text-file.ts';
import { yamlItems } from '../files/yaml-items.ts';
import { BadEntry, entryAt, skipped } from './entry.ts';
import type { Entry, Reading, SecretEncoding } from './entry.ts';
import { decoded } from './fields.ts';
import { readToken, tokenRecord, typeOf, type TokenRecord } from './privacyidea-token.ts';

type Items = () => AsyncIterable<{ description: string; item: unknown }>;

export type TokenListReader = (file: TextFile) => AsyncGenerator<Entry>;

/** For the files of one import, all of whose owners must be of one realm. */
export function privacyIdeaReaders(
  reading: Reading,
): Record<'yaml' | 'json' | 'encrypted', TokenListReader> {
  const chosenRealm = reading.realm?.toLowerCase();
  let firstRealm: string | undefined;

  /** The same login in two realms may be two people. */
  function isOfOtherRealm({ owner }: TokenRecord): boolean {
    if (!owner) return false;
    if (chosenRealm !== undefined) return owner.realm !== chosenRealm;
    firstRealm ??= owner.realm;
    if (owner.realm === firstRealm) return false;
    throw new Error(
      `it has owners in the realms${quoted(firstRealm)} and${quoted(owner.realm)}; import one at a time, with --realm`,
    );
  }

  async function* entries(items: Items): AsyncGenerator<Entry> {
    const encoding = reading.secretEncoding ?? (await encodingOf(items, reading));
    for await (const { description, item } of items()) {
      yield* entryAt(reading, description, () => {
        const record = tokenRecord(item);
        const token = readToken(record, encoding, reading.now);
        if (!isOfOtherRealm(record)) return { tokens: [token] };
        return { tokens: [{ serial: token.serial, key: skipped('other-realm') }] };
      });
    }
  }

  return {
    yaml: (file) => entries(() => wholeYamlItems(file)),
    json: (file) => entries(() => jsonItems(file.pieces())),
    async *encrypted(file) {
      const key = await reading.ask.key('the key that pi-tokenjanitor printed');
      yield* entries(() => jsonItems(openFernet(file, key.trim())));
    },
  };
}

async function* jsonItems(pieces: AsyncIterable<string | Uint8Array>): ReturnType<Items> {
  for await (const { path, value } of jsonValues(pieces, ['$.*'])) {
    yield { description: `token ${Number(path[0]) + 1}`, item: value };
  }
}

/** YAML has no end mark, but the keys are written in order, and `window` is the last. */
async function* wholeYamlItems(file: TextFile): ReturnType<Items> {
  let [someWhole, lastWhole] = [false, true];
  for await (const { line, item } of yamlItems(file)) {
    lastWhole = typeof item === 'object' && item !== null && 'window' in item;
    someWhole ||= lastWhole;
    yield { description: `line ${line}`, item };
  }
  if (someWhole && !lastWhole) throw new Error('it is cut off: its last token is not whole');
}

/** The file does not say whether it was made with --b32, but most keys can be read only one way. */
async function encodingOf(items: Items, { ask }: Reading): Promise<SecretEncoding> {
  let ambiguous = false;
  for await (const { item } of items()) {
    const key = encodedKeyOf(item);
    const [hex, base32] = [decoded(key, 'hex'), decoded(key, 'base32')];
    if (hex && base32) ambiguous = true;
    else if (hex ?? base32) return hex ? 'hex' : 'base32';
  }
  return ambiguous ? ask.secretEncoding() : 'hex';
}

function encodedKeyOf(item: unknown): string {
  try {
    const record = tokenRecord(item);
    const isEncoded = ['totp', 'hotp', 'webauthn'].includes(typeOf(record));
    return isEncoded ? (record.field('otpkey') ?? '') : '';
  } catch (error) {
    if (error instanceof BadEntry) return '';
    throw error;
  }
}
