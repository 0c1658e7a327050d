import type { Page } from 'playwright-core';

/** From the next page on, a form that would post itself waits for its button. */
export function holdSelfPostingForms(tab: Page) {
  return tab.addInitScript(() => {
    Object.assign(HTMLFormElement.prototype, { submit() {}, requestSubmit() {} });
  });
}

/** Keeps back the first request to such an address, as a slow server would, until `release`. */
export async function holdRequest(tab: Page, address: RegExp) {
  // Playwright's own routes do not see the requests that follow a redirect.
  const devTools = await tab.context().newCDPSession(tab);
  const held = Promise.withResolvers<void>();
  let holding = false;
  devTools.on('Fetch.requestPaused', ({ requestId, request }) => {
    if (!holding && address.test(request.url)) {
      holding = true;
      held.resolve();
    } else {
      // The browser may have given the request up meanwhile.
      devTools.send('Fetch.continueRequest', { requestId }).catch(() => undefined);
    }
  });
  await devTools.send('Fetch.enable', { patterns: [{ resourceType: 'Document' }] });
  return {
    reached: held.promise,
    release: () => devTools.send('Fetch.disable'),
    pressStop: () => devTools.send('Page.stopLoading'),
  };
}
