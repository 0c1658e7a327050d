import { parse } from 'node-html-parser';
import { withQuery } from '../../src/demo/parties/party.ts';

/** What a browser shows after `step`. `go` sends it on from there. */
export function createPage(step, { status, headers, html }, go) {
  const { url } = step;
  const dom = parse(html);
  const main = dom.querySelector('main');
  const textOf = (element) => element?.text.replace(/\s+/g, ' ').trim();
  const absolute = (address = '') => new URL(address, url).href;

  const page = {
    url,
    status,
    headers,
    html,
    dom,
    name: main?.getAttribute('data-page'),
    problem: main?.getAttribute('data-problem'),
    alert: textOf(dom.querySelector('[role=alert]')),
    reference: textOf(dom.querySelector('#reference')),
    text: textOf(dom.querySelector('body') ?? dom),
    /** Where the browser was told to stop: the request that it has not sent. */
    next: undefined,

    /** `which` is an index, or the end of the form's action. */
    form(which: number | string = 0) {
      const forms = dom.querySelectorAll('form');
      const actionOf = (form) => absolute(form.getAttribute('action'));
      const form =
        typeof which === 'number'
          ? forms[which]
          : forms.find((one) => new URL(actionOf(one)).pathname.endsWith(which));
      if (!form) throw new Error(`there is no form ${which} on ${page}`);
      const method = form.getAttribute('method')?.toUpperCase() ?? 'GET';
      return { method, url: actionOf(form), fields: fieldsOf(form), from: url };
    },
    submit(typed = {}, which: number | string = 0, options = {}) {
      const form = page.form(which);
      const fields = { ...form.fields, ...typed };
      if (form.method === 'POST') return go({ ...form, fields }, options);
      return go(
        { method: 'GET', url: withQuery(form.url.split('?')[0], fields), from: url },
        options,
      );
    },
    cancel: (options = {}) => page.submit({}, '/cancel', options),
    follow(textOrEnd: string, options = {}) {
      const link = dom
        .querySelectorAll('a[href]')
        .find((a) => a.getAttribute('href').endsWith(textOrEnd) || textOf(a).includes(textOrEnd));
      if (!link) throw new Error(`there is no link ${textOrEnd} on ${page}`);
      return go({ method: 'GET', url: absolute(link.getAttribute('href')), from: url }, options);
    },
    reload: (options = {}) => go(step, options),
    proceed: (options = {}) => go(page.next, options),
    toString: () =>
      `the page ${page.problem ?? page.name} (${status} at ${url}): ${page.text.slice(0, 400)}`,
  };

  // Not enumerable, so that printing or comparing a page does not throw.
  return Object.defineProperties(page, {
    dom: { enumerable: false },
    received: {
      get() {
        const received = main?.getAttribute('data-received');
        if (!received) throw new Error(`the browser is not at a service but on ${page}`);
        return JSON.parse(received);
      },
    },
  });
}

function fieldsOf(form) {
  const isSent = (input) =>
    ['checkbox', 'radio'].includes(input.getAttribute('type'))
      ? input.hasAttribute('checked')
      : input.getAttribute('type') !== 'submit';
  const inputs = form.querySelectorAll('input[name]').filter(isSent);
  return Object.fromEntries(
    inputs.map((input) => [input.getAttribute('name'), input.getAttribute('value') ?? '']),
  );
}
