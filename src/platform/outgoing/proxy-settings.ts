import { BlockList, isIP } from 'node:net';
import { isProtected } from './protected-url.ts';

export interface Proxy {
  /** Without user and password, so it may be logged. */
  url: URL;
  headers: { 'proxy-authorization'?: string };
}

/** The proxy's trouble, or that of its settings. The message holds nothing of the call but its host. */
export class ProxyError extends Error {}

/** The proxy that the environment names for this address, if any. */
export function proxyFor(target: URL, env: NodeJS.ProcessEnv): Proxy | undefined {
  const isTls = target.protocol === 'https:';
  // Plain http is let through to loopback because it never leaves the machine.
  if (!isTls && isProtected(target.href)) return undefined;
  const exemptions =
    variable(env, 'NO_PROXY')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (exemptions.some((exemption) => covers(exemption, target))) return undefined;
  return proxyIn(env, isTls ? 'HTTPS_PROXY' : 'HTTP_PROXY');
}

export function proxyIn(
  env: NodeJS.ProcessEnv,
  name: 'HTTPS_PROXY' | 'HTTP_PROXY',
): Proxy | undefined {
  const written = variable(env, name);
  if (written === undefined) return undefined;
  try {
    const url = new URL(written.includes('://') ? written : `http://${written}`);
    if (!['http:', 'https:'].includes(url.protocol)) throw new Error('another kind of address');
    if (url.pathname !== '/' || url.search || url.hash) throw new Error('more than an address');
    const credentials = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`));
    const authorization = `Basic ${credentials.toString('base64')}`;
    return {
      url: new URL(url.origin),
      headers: url.username ? { 'proxy-authorization': authorization } : {},
    };
  } catch {
    // Neither the value nor the parser's error: both hold the password.
    throw new ProxyError(
      `${name} must look like http://proxy.example.org:3128, with any user:password@ percent-encoded`,
    );
  }
}

/** As for curl, the name in lower case comes first. */
function variable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  return env[name.toLowerCase()]?.trim() || env[name]?.trim() || undefined;
}

/** An entry of NO_PROXY is `*`, a domain, an address or a network, and may end in a port. */
function covers(exemption: string, target: URL): boolean {
  if (exemption === '*') return true;
  const [, place = exemption, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(exemption) ?? [];
  if (port !== undefined && port !== portOf(target)) return false;

  const host = unbracketed(target.hostname).replace(/\.$/, '');
  if (isIP(host)) return isInNetwork(host, unbracketed(place));
  const domain = place.replace(/^\*?\.|\.$/g, '');
  return host === domain || host.endsWith(`.${domain}`);
}

function isInNetwork(address: string, network: string): boolean {
  const [, first = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(network) ?? [];
  if (isIP(first) !== isIP(address)) return false;
  const [family, allBits] =
    isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const prefix = Number(bits ?? allBits);
  if (prefix > allBits) return false;
  const networks = new BlockList();
  networks.addSubnet(first, prefix, family);
  return networks.check(address, family);
}

function portOf({ port, protocol }: URL): string {
  return port || (protocol === 'https:' ? '443' : '80');
}

export function unbracketed(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
