// pg reads sslmode in a way of its own, and no PGSSLROOTCERT. This reads them as libpq does.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { authorityCertificates } from '../outgoing/authorities.ts';
import { messageOf } from '../problem.ts';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const TLS_PARAMETER = /^(ssl\w*|uselibpqcompat)=/;
/** What libpq looks for in ~/.postgresql when no file is named. */
const DEFAULT_FILES = {
  sslrootcert: 'root.crt',
  sslcrl: 'root.crl',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
};

export interface Way {
  connectionString: string;
  ssl: ConnectionOptions | false;
  sslnegotiation: 'postgres' | 'direct';
}

/** In the order in which to try them. Only `prefer` and `allow` have a second. */
export function waysToConnect(url: string, env: NodeJS.ProcessEnv): [Way, ...Way[]] {
  const { plain, parameters } = withoutTls(url);
  if (new pg.Client(plain).host.startsWith('/')) return [plain];

  const settings = tlsSettings(parameters, env);
  const mode = modeOf(parameters, settings);
  if (mode === 'disable') return [plain];
  const encrypted: Way = {
    ...plain,
    ssl: {
      ...clientCertificate(parameters, settings),
      passphrase: parameters.get('sslpassword') ?? undefined,
      ...verification(mode, settings),
    },
    sslnegotiation: settings.value('sslnegotiation') === 'direct' ? 'direct' : 'postgres',
  };
  if (mode === 'prefer') return [encrypted, plain];
  return mode === 'allow' ? [plain, encrypted] : [encrypted];
}

/**
 * What is lacking where the settings ask for TLS, but not for all of its checks. To pg, and so to
 * 0.1.0, every such mode meant verify-full.
 */
export function tlsWarning(url: string, env: NodeJS.ProcessEnv): string | undefined {
  const ways = waysToConnect(url, env);
  const ssl = ways.map((way) => way.ssl).find((options) => options !== false);
  const { parameters } = withoutTls(url);
  const remedy = 'sslmode=verify-full would see to that';
  if (!ssl) return undefined;
  if (ways.length > 1) {
    const isDefault = tlsSettings(parameters, env).value('sslmode') === undefined;
    return isDefault
      ? undefined
      : `the connection may be unencrypted, and is not verified; ${remedy}`;
  }
  if (ssl.rejectUnauthorized === false)
    return `the server's certificate is not verified; ${remedy}`;
  if (ssl.checkServerIdentity) return `the server's name is not verified; ${remedy}`;
  return undefined;
}

/** Where a URL leads, for people: without the password. */
export function placeOf(url: string): string {
  const { database, host, port } = new pg.Client(withoutTls(url).plain);
  return `${database ?? ''} at ${host}${host.startsWith('/') ? '' : `:${port}`}`;
}

function withoutTls(url: string): { plain: Way; parameters: URLSearchParams } {
  const [address = '', query = ''] = url.split(/\?(.*)/s);
  const others = query.split('&').filter((pair) => !TLS_PARAMETER.test(pair));
  const connectionString = `${address}?${others.join('&')}`;
  return {
    plain: { connectionString, ssl: false, sslnegotiation: 'postgres' },
    parameters: new URLSearchParams(query),
  };
}

interface TlsSettings {
  /** From the URL, or else from the variable of that name. */
  value(name: string): string | undefined;
  file(name: keyof typeof DEFAULT_FILES): Buffer | undefined;
}

function tlsSettings(parameters: URLSearchParams, env: NodeJS.ProcessEnv): TlsSettings {
  const value = (name: string): string | undefined =>
    parameters.get(name) || env[`PG${name.toUpperCase()}`] || undefined;
  return {
    value,
    file(name) {
      const usual = env.HOME && join(env.HOME, '.postgresql', DEFAULT_FILES[name]);
      const path = value(name) ?? (usual && existsSync(usual) ? usual : undefined);
      try {
        return path === undefined ? undefined : readFileSync(path);
      } catch (error) {
        throw new Error(`The database's ${name} cannot be read (${messageOf(error)}).`, {
          cause: error,
        });
      }
    },
  };
}

function clientCertificate(parameters: URLSearchParams, settings: TlsSettings): ConnectionOptions {
  // A PGSSLCERT that names no file is the usual way to keep libpq out of ~/.postgresql.
  const inherited = parameters.has('sslcert') ? undefined : settings.value('sslcert');
  if (inherited !== undefined && !existsSync(inherited)) return {};
  const cert = settings.file('sslcert');
  return cert ? { cert, key: settings.file('sslkey') } : {};
}

function modeOf(parameters: URLSearchParams, settings: TlsSettings): string {
  const written = parameters.get('sslmode') ?? pgModeOf(parameters.get('ssl'));
  // To pg, a URL that names a certificate has always meant verify-full. That is not weakened.
  const wantsVerifying =
    ['sslrootcert', 'sslcert'].some((name) => parameters.has(name)) ||
    settings.value('sslrootcert') === 'system' ||
    settings.value('sslnegotiation') === 'direct';
  const mode = written ?? settings.value('sslmode') ?? (wantsVerifying ? 'verify-full' : 'prefer');
  // With this, libpq has the server prove itself by the password. pg cannot insist on that.
  const binding = parameters.get('channel_binding') ?? settings.value('channelbinding');
  if (mode === 'require' && binding === 'require') return 'verify-full';
  if (MODES.includes(mode) || mode === 'no-verify') return mode;
  throw new Error(`The database's sslmode is "${mode}"; it must be one of ${MODES.join(', ')}.`);
}

/** What pg's own `ssl=` in a URL has always meant. */
function pgModeOf(ssl: string | null): string | undefined {
  if (!ssl) return undefined;
  if (['0', 'false'].includes(ssl)) return 'disable';
  return ssl === 'no-verify' ? ssl : 'verify-full';
}

function verification(mode: string, settings: TlsSettings): ConnectionOptions {
  if (!['require', 'verify-ca', 'verify-full'].includes(mode)) return { rejectUnauthorized: false };
  const wantsSystem = settings.value('sslrootcert') === 'system';
  const ca = wantsSystem ? undefined : settings.file('sslrootcert');
  if (ca) {
    const anyName = { checkServerIdentity: () => undefined };
    return { ca, crl: settings.file('sslcrl'), ...(mode !== 'verify-full' && anyName) };
  }
  if (mode === 'require' && !wantsSystem) return { rejectUnauthorized: false };
  // Anyone can get a certificate from a public authority, so here the name is always checked.
  return { ca: authorityCertificates() };
}
