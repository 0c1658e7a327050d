import { jsonValues } from '../files/json-values.ts';
import type { TextFile } from '../files/text-file.ts';
import { entryAt, type Entry, type Reading } from './entry.ts';
import { readUser, RP_ID_SETTINGS } from './keycloak-user.ts';

export interface KeycloakReader {
  /** For every file before any is read: the settings may stand after the users, or in another file. */
  noteSettings(file: TextFile): Promise<void>;
  read(file: TextFile): AsyncGenerator<Entry>;
}

/** For the files of one realm. */
export function keycloakReader(reading: Reading): KeycloakReader {
  const settings = new Map<unknown, string>();

  function note(key: unknown, value: unknown): void {
    if (typeof value !== 'string' || value === '') return;
    if ((settings.get(key) ?? value) !== value) throw new Error('it is of another realm');
    settings.set(key, value);
  }

  function rpIdOf(type: string): string {
    const rpId = settings.get(RP_ID_SETTINGS.get(type)) ?? reading.rpId;
    if (rpId !== undefined) return rpId;
    throw new Error(
      "it has passkeys, and does not state their RP ID; add the realm's own file or, if that states none, give Keycloak's host name as --rp-id",
    );
  }

  return {
    async noteSettings(file) {
      if (!(await mentions(file, 'webAuthnPolicy'))) return;
      const paths = [...RP_ID_SETTINGS.values()].map((key) => `$.${key}`);
      for await (const { path, value } of jsonValues(file.pieces(), paths)) note(path[0], value);
    },
    async *read(file) {
      let isRealm = false;
      const paths = ['$.realm', '$.users.*', '$.federatedUsers.*'];
      for await (const { path, value } of jsonValues(file.pieces(), paths)) {
        const [key, index] = path;
        isRealm = true;
        if (typeof index !== 'number') note(key, value);
        else yield* entryAt(reading, `user ${index + 1}`, () => readUser(value, rpIdOf));
      }
      if (!isRealm) throw new Error('it is JSON, but not an export of Keycloak');
    },
  };
}

/** Much quicker than parsing a large file twice. */
async function mentions(file: TextFile, word: string): Promise<boolean> {
  let text = '';
  for await (const piece of file.pieces()) {
    text = text.slice(-word.length) + piece;
    if (text.includes(word)) return true;
  }
  return false;
}
