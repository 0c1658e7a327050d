import { quoted, unreadable } from '../faults.ts';
import { isFernet } from '../files/fernet.ts';
import { hasUnknownLetters, UNKNOWN_LETTERS, type TextFile } from '../files/text-file.ts';
import { isYamlList } from '../files/yaml-items.ts';
import type { Entry, Reading } from './entry.ts';
import { keycloakReader } from './keycloak.ts';
import { privacyIdeaReaders } from './privacyidea.ts';
import { readPskc } from './pskc/pskc.ts';

/** The entries of other systems' exports, each told by its content. */
export async function* readExports(
  files: TextFile[],
  given: Omit<Reading, 'placeOf'>,
): AsyncGenerator<Entry> {
  let [position, prefix] = [0, ''];
  const reading: Reading = {
    ...given,
    placeOf: (description) => ({ position: ++position, place: prefix + description }),
  };
  const keycloak = keycloakReader(reading);
  const readers = {
    ...privacyIdeaReaders(reading),
    keycloak: (file: TextFile) => keycloak.read(file),
    pskc: (file: TextFile) => readPskc(file, reading),
  };

  let current = '';
  try {
    for (const file of files) {
      current = file.name;
      if (formatOf(file.head) === 'keycloak') await keycloak.noteSettings(file);
    }
    for (const file of files) {
      current = file.name;
      if (files.length > 1) prefix = `${file.name}, `;
      for await (const entry of readers[formatOf(file.head)](file)) {
        const doubtful = file.lettersKnown ? undefined : namesIn(entry).find(hasUnknownLetters);
        if (doubtful === undefined) yield entry;
        else given.faults.add(entry, `the name${quoted(doubtful)} ${UNKNOWN_LETTERS}`);
      }
    }
  } catch (error) {
    throw unreadable(current, error);
  }
  if (position === 0) {
    throw new Error(
      `There is no token or user in ${files.map(({ name }) => name).join(', ')}. ` +
        "Keycloak's console exports no users; `kc.sh export` writes them to files of their own.",
    );
  }
}

function namesIn({ person, tokens }: Entry): string[] {
  const users = person?.links.map(({ user }) => user) ?? [];
  return [person?.username ?? '', ...users, ...tokens.map(({ owner = '' }) => owner)];
}

function formatOf(head: string): 'yaml' | 'json' | 'encrypted' | 'keycloak' | 'pskc' {
  const start = head.trimStart();
  if (start.startsWith('<')) return 'pskc';
  if (start.startsWith('{')) return 'keycloak';
  if (isFernet(start)) return 'encrypted';
  if (start.startsWith('[')) {
    if (/^\[\s*\]/.test(start) || start.includes('"otpkey"')) return 'json';
    throw new Error("it is a JSON list, but not of tokens; export Keycloak's realms one by one");
  }
  if (isYamlList(head)) return 'yaml';
  if (/^[^\n]*[,;\t] *"?[th]otp"?\s*([,;\t]|$)/im.test(start.slice(0, 2000))) {
    throw new Error(
      "it is privacyIDEA's or eduMFA's CSV, which says neither a token's hash nor whether it is disabled; export with --yaml instead",
    );
  }
  throw new Error(
    "it is not privacyIDEA's or eduMFA's YAML, privacyIDEA's encrypted export, Keycloak's JSON or PSKC",
  );
}
