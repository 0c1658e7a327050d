/** oidc-agent uses the name `localhost`, although RFC 8252 prefers an address. */
const LOOPBACK = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost))(?::\d{1,5})?(?=[/?]|$)/;

/**
 * Addresses are compared whole. But an app or a command line, which can keep no secret, listens on
 * whichever port of loopback is free (RFC 8252, 7.3).
 */
export function isRegistered(
  { clientSecret }: { clientSecret?: string },
  registered: string[],
  uri: string,
): boolean {
  if (registered.includes(uri)) return true;
  if (clientSecret !== undefined || !URL.canParse(uri)) return false;
  return registered.map(withoutLoopbackPort).includes(withoutLoopbackPort(uri));
}

function withoutLoopbackPort(uri: string): string {
  return uri.replace(LOOPBACK, '$1');
}

/** An app's own scheme has the origin "null", like every sandboxed page, which makes it nobody's. */
export function isOwnOrigin(registered: string[], origin: string): boolean {
  return origin !== 'null' && registered.some((uri) => new URL(uri).origin === origin);
}
