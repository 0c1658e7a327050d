import { MFA } from '../../src/login/records/levels.ts';
import { authenticatorApp } from '../../test/support/authenticator-app.ts';
import { TOTP_SECRET } from './database.ts';
import { answerAtHome } from './home.ts';
import { newVisitor } from './visitor.ts';

// A journey prepares for a number of logins, and gives the function that makes the nth of them.

const PRIME_STRIDE = 104_729;
let visits = 0;

/** Strides through all the accounts, so that a large table is not served from one warm corner. */
const nextUser = ({ accounts }) => `user${(++visits * PRIME_STRIDE) % accounts}`;

async function throughHome(visitor, url: string, username: string, crossSite = true) {
  const atHome = await visitor.go(url);
  return visitor.go(...answerAtHome(atHome.url, username), { crossSite });
}

async function logIn(ask, username: string, visitor = newVisitor(), crossSite = true) {
  const { url, receive } = ask(username);
  return receive(await throughHome(visitor, url, username, crossSite));
}

export const samlLogin = (proxy) => () => logIn(proxy.saml, nextUser(proxy));

/** As when Stile and home are both under the university's domain. */
export const sameSiteLogin = (proxy) => () =>
  logIn(proxy.saml, nextUser(proxy), newVisitor(), false);

export const oidcLogin = (proxy) => () => logIn(proxy.oidc, nextUser(proxy));

export async function totpStepUp(proxy) {
  await proxy.database.forgetUsedCodes();
  const app = authenticatorApp(TOTP_SECRET, Date.now);
  return async (n: number) => {
    const visitor = newVisitor();
    const { url, receive } = proxy.saml(`user${n}`, MFA);
    const { action, fields } = await throughHome(visitor, url, `user${n}`);
    return receive(await visitor.go(action, { ...fields, code: app.codeAt(Date.now()) }));
  };
}

export async function singleSignOn(proxy) {
  const people = Array.from({ length: 50 }, () => [nextUser(proxy), newVisitor()]);
  for (const [username, visitor] of people) await logIn(proxy.saml, username, visitor);
  return async (n: number) => {
    const [username, visitor] = people[n % people.length];
    const { url, receive } = proxy.saml(username);
    return receive(await visitor.go(url));
  };
}
