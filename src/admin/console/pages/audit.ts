import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { AuditPage, AuditRow } from '../../../accounts/audit/audit-search.ts';
import { searchAudit, type AuditFilter } from '../../../help-desk/operations/audit.ts';
import { identifierOf } from '../../../help-desk/user-names.ts';
import { timeText } from '../../../platform/text/time-text.ts';
import { given, time, wholeNumber } from '../input.ts';
import { orRefusal } from '../refusals.ts';
import { BYTE_ORDER_MARK, csvLine } from '../presentation/csv.ts';
import { entryOf } from '../presentation/entries.ts';
import type { Visit } from '../visit.ts';
import { suggestions } from './parties.ts';

const PAGE = 50;
const CSV_BATCH = 500;
const COLUMNS = 'time event user actor service home reference what note detail'.split(' ');

export async function showAudit(visit: Visit): Promise<void> {
  const found = await orRefusal(visit, async () => {
    const cursor = wholeNumber(visit.req.query, 'cursor');
    const { rows, next } = await searchAudit(visit.call, { ...filterOf(visit, PAGE), cursor });
    return { entries: rows.map((row) => entryOf(visit, row)), next };
  });
  visit.show('audit', { ...found, suggested: suggestions(visit) });
}

/** Every row that matches. If it fails on the way, the download fails: no file ends early unseen. */
export async function exportAudit(visit: Visit): Promise<void> {
  const { res, call } = visit;
  const filter = filterOf(visit, CSV_BATCH);

  async function* lines(page: AuditPage): AsyncGenerator<string> {
    yield BYTE_ORDER_MARK + csvLine(COLUMNS);
    for (;;) {
      yield page.rows.map((row) => csvLine(cellsOf(visit, row))).join('');
      if (page.next === undefined) return;
      page = await searchAudit(call, { ...filter, cursor: page.next });
    }
  }

  const first = await searchAudit(call, filter);
  await pipeline(Readable.from(lines(first)), res.attachment('audit.csv')).catch((error: unknown) =>
    visit.parts.log.warn({ err: error }, 'an export of the audit log broke off'),
  );
}

function filterOf({ req: { query } }: Visit, limit: number): AuditFilter {
  const [name, home] = [given(query, 'user'), given(query, 'home')];
  return {
    user: name === undefined ? undefined : { name },
    home,
    service: given(query, 'service'),
    event: given(query, 'event'),
    since: time(query, 'since'),
    until: time(query, 'until'),
    limit,
  };
}

function cellsOf(visit: Visit, row: AuditRow): string[] {
  const { at, event, accountId, actor, home, reference, note, detail } = row;
  return [
    timeText(at),
    event,
    accountId === null ? '' : identifierOf(visit.call, accountId),
    actor,
    typeof detail.service === 'string' ? detail.service : '',
    home ?? '',
    reference ?? '',
    entryOf(visit, row).sentence,
    note ?? '',
    JSON.stringify(detail),
  ];
}
