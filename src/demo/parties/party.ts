import type { Express, Response } from 'express';
import type { Clock } from '../../platform/clock.ts';

/**
 * What a stand-in service or home organisation is built on. The stand-ins share no protocol code
 * with Stile and reach it over HTTP alone, so they cannot agree with it by making the same mistake.
 */
export interface PartySetup {
  name: string;
  displayName: string;
  url: string;
  /** Served at `url`. The party adds its routes. */
  site: Express;
  stileUrl: string;
  clock: Clock;
  show: (res: Response, page: PartyPage, data: object) => void;
}

export type PartyPage =
  'home-login' | 'caller-login' | 'received' | 'service-logged-out' | 'post-onward';

export type Fields = Record<string, string | undefined>;

/** A request that a browser is to make. */
export interface Step {
  method: 'GET' | 'POST';
  url: string;
  fields?: Fields;
}

export function sendBrowser({ show }: PartySetup, res: Response, step: Step): void {
  if (step.method === 'GET') res.redirect(303, step.url);
  else show(res, 'post-onward', { action: step.url, fields: [...encoded(step.fields ?? {})] });
}

export function withQuery(url: string, fields: Fields): string {
  return `${url}${url.includes('?') ? '&' : '?'}${encoded(fields).toString()}`;
}

/** Leaves out the fields that have no value. */
export function encoded(fields: Fields): URLSearchParams {
  const pairs = new URLSearchParams();
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) pairs.append(name, value);
  }
  return pairs;
}

/** The text fields of a parsed form or query. */
export function fieldsOf(parsed: unknown): Fields {
  const entries = typeof parsed === 'object' && parsed !== null ? Object.entries(parsed) : [];
  return Object.fromEntries(entries.filter(([, value]) => typeof value === 'string'));
}

export function demand(holds: unknown, complaint: string): asserts holds {
  if (!holds) throw new Error(complaint);
}
