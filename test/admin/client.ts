export const tokenOf = (name: string) => `${name}-`.padEnd(40, 'x');

/** Who asks, as entries of `admin.tokens` or `admin.staff`. */
export const GRANTS = {
  auditor: { role: 'auditor' },
  agent: { role: 'agent' },
  confined: { role: 'agent', homes: ['saml'] },
  admin: { role: 'admin' },
};

export const TOKENS = Object.entries(GRANTS).map(([name, grant]) => ({
  name,
  token: tokenOf(name),
  ...grant,
}));

/** `api('POST /users/…/reset', { note })`. A body that is a string is sent as it is. */
export function apiClient(world, name: string) {
  return async (request: string, body = undefined) => {
    const [method, path] = request.split(/ (.*)/s);
    const response = await fetch(`${world.baseUrl}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${tokenOf(name)}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, text, json: JSON.parse(text) };
  };
}
