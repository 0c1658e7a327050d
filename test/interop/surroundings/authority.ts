import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDirectory } from '../../support/scratch.ts';

/** A certificate authority that nobody trusts unless told to. */
export function privateAuthority() {
  const directory = scratchDirectory();
  function make(name: string, more: string) {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    const args = `req -x509 ${key} -days 2 -subj /CN=${name} -out ${name}.crt ${more}`;
    execFileSync('openssl', args.trim().split(' '), { cwd: directory, stdio: 'pipe' });
    const [keyFile, certFile] = ['key', 'crt'].map((kind) => join(directory, `${name}.${kind}`));
    return { keyFile, certFile, key: readFileSync(keyFile), cert: readFileSync(certFile) };
  }
  return {
    directory,
    file: make('authority', '').certFile,
    /** `altName` is such as `DNS:localhost` or `IP:127.0.0.1`. */
    issue: (name: string, altName: string) =>
      make(name, `-CA authority.crt -CAkey authority.key -addext subjectAltName=${altName}`),
  };
}
