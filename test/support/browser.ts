import { CookieJar } from 'tough-cookie';
import { navigate } from './http.ts';
import { createPage } from './page.ts';

const MOST_STEPS = 40;

/**
 * A browser without a screen. It follows redirects and forms that post themselves. Given a person,
 * it also chooses their organisation and logs in there, unless the option `manual` is set.
 * The option `stopAt` holds it back before a request whose address matches.
 */
export function createBrowser(person = undefined, baseUrl = '') {
  const absolute = (url: string) => (url.startsWith('/') ? baseUrl + url : url);
  const browser = {
    person,
    jar: new CookieJar(),
    headers: {},
    history: [],
    /** The names of the pages that a person would have seen. */
    shown: [],
    send,
    open: (url, options = {}) => send({ method: 'GET', url }, options),
    post: (url, fields, options = {}) => send({ method: 'POST', url, fields }, options),
    logIn: (service, ask = {}, options = {}) => browser.open(service.loginUrl(ask), options),
  };

  async function send(first, { stopAt = undefined, manual = false, headers = {} } = {}) {
    let step = { ...first, url: absolute(first.url) };
    if (matches(stopAt, step)) {
      return stopped(createPage(step, { status: 0, headers: new Headers(), html: '' }, send), step);
    }
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const response = await navigate(step, browser.jar, { ...browser.headers, ...headers });
      const page = createPage(step, response, send);
      const { method, url } = step;
      browser.history.push({ method, url, status: page.status, name: page.name });

      const unseen = redirectFrom(page, step) ?? selfPostingForm(page);
      if (!unseen) browser.shown.push(page.name);
      step = unseen ?? (manual ? undefined : personsStep(page, browser.person));
      if (!step) return page;
      if (matches(stopAt, step)) return stopped(page, step);
    }
    throw new Error(`the browser is sent round in circles, last to ${step.url}`);
  }

  return browser;
}

function stopped(page, step) {
  return Object.assign(page, { next: step });
}

function matches(stopAt, step) {
  if (typeof stopAt === 'string') return step.url.split('?')[0].includes(stopAt);
  return stopAt instanceof RegExp ? stopAt.test(step.url) : stopAt?.(step);
}

function redirectFrom({ status, headers }, step) {
  if (![301, 302, 303, 307, 308].includes(status)) return undefined;
  const url = new URL(headers.get('location'), step.url).href;
  return status >= 307 ? { ...step, url } : { method: 'GET', url, from: step.from };
}

/** Other people's pages have no name: they are known by their script or their message. */
function selfPostingForm(page) {
  const foreign = /forms\[0\]\.submit|name="SAML(Request|Response)"/;
  const postsItself = page.name ? page.name === 'post-onward' : foreign.test(page.html);
  return postsItself ? page.form() : undefined;
}

function personsStep(page, person) {
  if (!person) return undefined;
  const filled = (form, fields) => ({ ...form, fields: { ...form.fields, ...fields } });
  if (page.name === 'home-login') return filled(page.form(), { username: person.username });
  if (page.name !== 'organisation' || page.alert) return undefined;

  const forms = page.dom.querySelectorAll('form');
  const offers = (button) => button.getAttribute('value') === person.home.key;
  const index = forms.findIndex((form) => form.querySelectorAll('[name=home]').some(offers));
  return index < 0 ? undefined : filled(page.form(index), { home: person.home.key });
}
