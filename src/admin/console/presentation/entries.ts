import type { AuditRow } from '../../../accounts/audit/audit-search.ts';
import { causeOf, checkOf, wayOf } from '../counts/outcomes.ts';
import type { Words } from '../words.ts';

/** An audit row as the help desk reads it. */
export interface Entry extends AuditRow {
  sentence: string;
  /** Who did it, unless that was the user. */
  by: string | undefined;
  failure: Failure | undefined;
  /** All that the row holds, as text. */
  values: [string, string][];
}

interface Failure {
  cause: string;
  /** Stile's own account of it, in English. */
  exactly: string | undefined;
  remedy: string;
}

export function entryOf(words: Words, row: AuditRow): Entry {
  const { values, ...rest } = row.detail;
  const all = { ...rest, ...(typeof values === 'object' ? values : { values }) };
  return {
    ...row,
    sentence: sentenceOf(words, row),
    by: doerOf(words, row.actor),
    failure: failureOf(words, row),
    values: Object.entries(all).flatMap<[string, string]>(([name, value]) =>
      value === undefined ? [] : [[name, textOf(value)]],
    ),
  };
}

function sentenceOf(words: Words, row: AuditRow): string {
  const { say, sayOr } = words;
  const { event, detail } = row;
  const service = textOf(detail.shownAs ?? detail.service ?? '');
  const way = wayOf(row);
  if (way) return say(`login.${way}`, { service });

  const key = causeOf(row);
  if (key === undefined) {
    const name = textOf(detail.name ?? detail.serial ?? detail.value ?? '');
    return sayOr(`event.${event}`, event, { service, name });
  }
  const cause = sayOr(`cause.${checkOf(row)}`, sayOr(`cause.${key}`, key));
  return service ? say('failed-at', { service, cause }) : `${cause}.`;
}

function failureOf({ say, sayOr }: Words, row: AuditRow): Failure | undefined {
  const cause = causeOf(row);
  if (cause === undefined) return undefined;
  const exactly = row.detail.cause ?? row.detail.reason;
  const usual = sayOr(`remedy.${cause}`, say('remedy.internal'));
  return {
    cause,
    exactly: exactly === undefined ? undefined : textOf(exactly),
    remedy: sayOr(`remedy.${checkOf(row)}`, usual),
  };
}

function doerOf({ sayOr }: Words, actor: string): string | undefined {
  if (actor === 'user') return undefined;
  const [kind = ''] = actor.split(':', 1);
  return sayOr(`by.${kind}`, actor, { name: actor.slice(kind.length + 1) });
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
