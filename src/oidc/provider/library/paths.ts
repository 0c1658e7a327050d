/** The endpoints that the library serves by itself, below the issuer. */
export const PATHS = {
  token: '/token',
  userinfo: '/userinfo',
  introspection: '/introspect',
  revocation: '/revoke',
  jwks: '/jwks',
};

export const DISCOVERY_PATHS = [
  '/.well-known/openid-configuration',
  '/.well-known/oauth-authorization-server',
];

/** Only if a client has the device flow. The library serves the first, and Stile the second. */
export const DEVICE_AUTHORIZATION_PATH = '/device/authorize';
export const VERIFICATION_PATH = '/device';
