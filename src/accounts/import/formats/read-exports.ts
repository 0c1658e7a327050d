import { unreadable } from '../faults.ts';
import { isFernet } from '../files/fernet.ts';
import type { TextFile } from '../files/text-file.ts';
import { isYamlList } from '../files/yaml-items.ts';
import type { Entry, Reading } from './entry.ts';
import { hasOnlyUsers, keycloakReader } from './keycloak.ts';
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
  const readers = {
    ...privacyIdeaReaders(reading),
    keycloak: keycloakReader(reading),
    pskc: (file: TextFile) => readPskc(file, reading),
  };

  const rank = ({ head }: TextFile): number => Number(hasOnlyUsers(head));
  for (const file of files.toSorted((one, other) => rank(one) - rank(other))) {
    if (files.length > 1) prefix = `${file.name}, `;
    try {
      yield* readers[formatOf(file.head)](file);
    } catch (error) {
      throw unreadable(file.name, error);
    }
  }
  if (position === 0) {
    throw new Error(
      `There is no token or user in ${files.map(({ name }) => name).join(', ')}. ` +
        "Keycloak's console exports no users; `kc.sh export` writes them to files of their own.",
    );
  }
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
