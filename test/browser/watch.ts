import type { BrowserContext } from 'playwright-core';

/** Reports what no page may cause. Chromium logs a breach of the CSP as a console error. */
export function watch(context: BrowserContext, complain: (complaint: string) => void) {
  const documents = new Set<string>();

  context.on('request', (request) => {
    if (request.isNavigationRequest()) documents.add(request.url());
    else if (originOf(request.url()) !== originOf(request.frame().url())) {
      complain(`request to another origin: ${request.url()}`);
    }
  });
  context.on('console', (message) => {
    const { url } = message.location();
    // An error page has an error status on purpose, and the bare stand-ins have no icon.
    const excused = documents.has(url) || /^http:\/\/127\.0\.0\.1:\d+\/favicon\.ico$/.test(url);
    if (excused && message.text().startsWith('Failed to load resource')) return;
    if (message.type() === 'error') complain(`console error: ${message.text()} (${url})`);
  });
  context.on('weberror', (thrown) => complain(`uncaught: ${thrown.error().message}`));
}

const originOf = (url: string) => new URL(url).origin;
