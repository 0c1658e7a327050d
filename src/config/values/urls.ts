import { z } from 'zod';
import { isProtected } from '../../platform/outgoing/protected-url.ts';

export function isWebUrl(text: string): boolean {
  return /^https?:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text);
}

/** An address that is only shown to people. */
export const link = z
  .string()
  .refine(isWebUrl, 'be a URL that starts with https://')
  .meta({ title: 'URL' });

function urlWhere(rule: (url: string) => boolean, demand: string): z.ZodString {
  return link
    .refine(
      (url) => !isWebUrl(url) || isProtected(url),
      'use https; plain http is for loopback only',
    )
    .refine((url) => !isWebUrl(url) || rule(url), demand);
}

/** Kept as written, since addresses are compared whole. */
export const endpoint = urlWhere((url) => !url.includes('#'), 'have no #fragment');

/** An app's own scheme is a domain name reversed (RFC 8252, 7.1), as `javascript:` is not. */
export function isAppUri(text: string): boolean {
  return /^[a-z][a-z\d-]*(\.[a-z\d-]+)+:\/[^\s#]*$/i.test(text) && URL.canParse(text);
}

export const redirectUri = z
  .string()
  .superRefine((text, context) => {
    const issues = isAppUri(text) ? [] : (endpoint.safeParse(text).error?.issues ?? []);
    const orApp = isWebUrl(text) ? '' : ", or an app's address such as org.example.app:/done";
    for (const { message } of issues) context.addIssue(message + orApp);
  })
  .meta({ title: 'URL' });

export const issuer = urlWhere(
  (url) => !/[?#]|\/\.well-known\//.test(url),
  'be the issuer itself, without /.well-known/… or a query',
);

export const baseUrl = urlWhere(
  (url) => /^https?:\/\/[^/?#@]+(\/[\w.~-]+)*\/*$/i.test(url),
  'have no user, query or fragment, and only letters, digits and "-._~" in its path',
).transform((url) => new URL(url).href.replace(/\/+$/, ''));

export const uri = z
  .string()
  .refine((text) => URL.canParse(text) && !/[\s#]/.test(text), 'be a URI with no #fragment')
  .meta({ title: 'URI' });
