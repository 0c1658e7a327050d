/** A device of this client that has asked to log in. `said` is the endpoint's answer. */
export async function newDevice(client, fields = {}) {
  const { body: said } = await client.call('device_authorization_endpoint', {
    scope: 'openid email offline_access',
    ...fields,
  });
  const grant = { grant_type: 'urn:ietf:params:oauth:grant-type:device_code' };
  const poll = async (as = client) =>
    (await as.call('token_endpoint', { ...grant, device_code: said.device_code })).body;
  const enter = async (browser, user_code = said.user_code) =>
    (await browser.open(said.verification_uri)).submit({ user_code });
  const allow = async (browser) => (await enter(browser)).submit({}, '/allow');
  return { said, poll, enter, allow };
}
