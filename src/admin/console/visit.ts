import type { Request, Response } from 'express';
import { may, type OperationName } from '../../help-desk/actor.ts';
import type { Call } from '../../help-desk/parts.ts';
import { identifierOf } from '../../help-desk/user-names.ts';
import { field } from '../../platform/browser/forms.ts';
import { inLanguage } from '../../platform/pages/localised.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { sameToken } from '../../platform/tokens.ts';
import type { Staff } from './access.ts';
import { typedIn } from './input.ts';
import type { ConsoleParts } from './parts.ts';
import type { Words } from './words.ts';

export const CONSOLE = '/admin';

type Query = Record<string, string | number | undefined>;

/** One request to the console by a member of staff. */
export interface Visit extends Words, Pick<Staff, 'session' | 'isFresh'> {
  req: Request;
  res: Response;
  parts: ConsoleParts;
  call: Call;
  /** Of a path below the console's. */
  url: (path: string, query?: Query) => string;
  /** Of a `homeKey`. One that is no longer known goes by its ID. */
  homeName(key: string): string;
  show(view: string, data?: object): void;
  /** On to a page, which says what was done by the words under `done.`. */
  done(path: string, ...notices: string[]): void;
}

export interface Route {
  method: 'get' | 'post';
  /** Below the console's. */
  path: string;
  /** Decides which roles may use it, and whether it is a change. */
  operation: OperationName;
  serve(visit: Visit): Promise<void> | void;
}

export function personPath(user: string): string {
  return `/people/${encodeURIComponent(user)}`;
}

export function createVisit(
  parts: ConsoleParts,
  res: Response,
  words: Words,
  { session, actor, isFresh }: Staff,
): Visit {
  const { req } = res;

  function url(path: string, query: Query = {}): string {
    const fields = new URLSearchParams();
    for (const [name, value] of Object.entries(query)) if (value) fields.set(name, String(value));
    return `${parts.baseUrl}${CONSOLE}${path}${fields.size > 0 ? '?' : ''}${fields.toString()}`;
  }

  function homeName(key: string): string {
    const home = parts.homes.all().find(key);
    return home ? inLanguage(home.displayName, words.language) : key.slice(key.indexOf(':') + 1);
  }

  // Sealed, so that nobody can send a link that reports what was not done.
  const sealOf = (address: string, notices: string): string =>
    parts.keys.derive('console-notice', session.id, address, notices).slice(0, 24);

  function noticesOf(): string[] {
    const notices = field(req.query, 'done') ?? '';
    const sealed = sameToken(field(req.query, 'seal') ?? '', sealOf(req.path, notices));
    return sealed ? notices.split(' ').map((notice) => words.say(`done.${notice}`)) : [];
  }

  const numbers = new Intl.NumberFormat(words.language);
  const call = { ...parts.desk, actor };
  return {
    ...words,
    req,
    res,
    parts,
    call,
    session,
    isFresh,
    url,
    homeName,
    show: (view, data) =>
      parts.pages.show(res, `admin/${view}`, {
        ...words,
        url,
        homeName,
        actor,
        staffName: session.homeLogin.attributes.displayName?.[0],
        may: (operation: OperationName) => may(actor, operation),
        userOf: (accountId: string) => identifierOf(parts, accountId),
        personUrl: (user: string, rest = '', query?: Query) => url(personPath(user) + rest, query),
        number: (value: number) => numbers.format(value),
        dayName: dayNames(words.language),
        typed: typedIn(req),
        notices: noticesOf(),
        ...data,
      }),
    done(path, ...notices) {
      const done = notices.join(' ');
      redirect(res, url(path, { done, seal: sealOf(CONSOLE + path, done) }));
    },
  };
}

/** The days of the charts, and of a last login, are UTC's wherever the browser is. */
function dayNames(language: string): (day: number, withYear?: boolean) => string {
  const style = { day: 'numeric', month: 'short', timeZone: 'UTC' } as const;
  const short = new Intl.DateTimeFormat(language, style);
  const long = new Intl.DateTimeFormat(language, { ...style, year: 'numeric' });
  return (day, withYear) => (withYear ? long : short).format(day);
}
