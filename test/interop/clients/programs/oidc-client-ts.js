// A single-page application. The test serves it, with the library and the address of Stile.
/* global oidc, STILE, location, document, window */
const { UserManager } = oidc;
const MFA = 'https://refeds.org/profile/mfa';

const settings = {
  authority: `${STILE}/oidc`,
  client_id: 'dashboard',
  redirect_uri: `${location.origin}/callback`,
  post_logout_redirect_uri: `${location.origin}/`,
  scope: 'openid email offline_access',
  acr_values: MFA,
  filterProtocolClaims: false,
};
const users = new UserManager(settings);

async function finishLogin() {
  const user = await users.signinCallback();
  if (user && user.profile.acr !== MFA) {
    await users.removeUser();
    throw new Error('MFA is required');
  }
  return user;
}

function show(result) {
  const output = document.createElement('output');
  output.textContent = JSON.stringify(result);
  document.body.append(output);
}

window.usersWith = (changes) => new UserManager({ ...settings, ...changes });
if (location.pathname === '/login') users.signinRedirect();
if (location.pathname === '/callback') {
  finishLogin().then(
    (user) => show(user?.profile),
    (error) => show({ error: error.error ?? error.message }),
  );
}
