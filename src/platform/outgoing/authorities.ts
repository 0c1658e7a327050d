import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { messageOf } from '../problem.ts';

/** Where Debian and Alpine, Red Hat, SUSE and the BSDs keep the authorities that the system trusts. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const BUNDLE_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'CURL_CA_BUNDLE', 'SSL_CERT_FILE'];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
/** In a directory, OpenSSL reads only what `openssl rehash` has named. */
const HASHED_NAME = /^[\da-f]{8}\.\d+$/;

const contexts = new Map<string | undefined, SecureContext>();

/**
 * For every TLS connection that has no authority of its own. `bundle` is a file with more, for one
 * peer alone. Read once, when first needed.
 */
export function trustedAuthorities(bundle?: string): SecureContext {
  const context =
    contexts.get(bundle) ??
    createSecureContext({
      ca: [...authorityCertificates(), ...(bundle ? [readFileSync(bundle)] : [])],
    });
  contexts.set(bundle, context);
  return context;
}

/** Node's authorities, and those that curl would trust here. */
export function authorityCertificates(): string[] {
  const all = [...rootCertificates, ...localAuthorities(process.env).certificates];
  // Most come several times, with their lines broken in different places.
  return [...new Map(all.map((pem) => [pem.replace(/\s/g, ''), pem])).values()];
}

/** `unread` explains each variable that names no certificate. The others still count. */
export function localAuthorities(env: NodeJS.ProcessEnv): {
  certificates: string[];
  unread: string[];
} {
  const certificates: string[] = [];
  const unread: string[] = [];

  function add(source: string, files: () => string[]): void {
    try {
      const found = files().flatMap((file) => readFileSync(file, 'utf8').match(CERTIFICATE) ?? []);
      if (found.length === 0) throw new Error('there is no certificate in PEM');
      certificates.push(...found);
    } catch (error) {
      unread.push(`${source} is ignored: ${messageOf(error)}`);
    }
  }

  const system = SYSTEM_BUNDLES.find((file) => existsSync(file));
  if (system) add(system, () => [system]);
  for (const name of BUNDLE_VARIABLES) {
    const file = env[name];
    if (file) add(name, () => [file]);
  }
  for (const directory of env.SSL_CERT_DIR?.split(delimiter).filter(Boolean) ?? []) {
    add(`${directory} in SSL_CERT_DIR`, () => hashedFilesIn(directory));
  }
  return { certificates, unread };
}

function hashedFilesIn(directory: string): string[] {
  return readdirSync(directory)
    .filter((name) => HASHED_NAME.test(name))
    .map((name) => join(directory, name))
    .filter((file) => existsSync(file));
}
