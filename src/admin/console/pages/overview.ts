import { listConflicts } from '../../../help-desk/operations/conflicts.ts';
import { wholeNumber } from '../input.ts';
import type { Visit } from '../visit.ts';
import { expiries } from './expiries.ts';
import { withCharts } from './figures.ts';
import { homeLink, serviceLinks } from './parties.ts';

const CONFLICTS_LISTED = 5;
const CONFLICTS_A_PAGE = 100;

export async function showOverview(visit: Visit): Promise<void> {
  const serviceLink = serviceLinks(visit);
  const figures = await withCharts(visit, async (charts) => ({
    logins: await charts.chart('logins'),
    people: await charts.chart('people'),
    factors: await charts.chart('factors'),
    failingHomes: (await charts.failing('home-failures')).map((failing) => ({
      ...failing,
      ...homeLink(visit, failing.party),
    })),
    failingServices: (await charts.failing('service-failures')).map((failing) => ({
      ...failing,
      ...serviceLink(failing.party),
    })),
  }));
  const conflicts = await listConflicts(visit.call);
  visit.show('overview', {
    ...figures,
    expiries: expiries(visit),
    conflicts: conflicts.slice(0, CONFLICTS_LISTED),
    conflictCount: conflicts.length,
  });
}

export async function showConflicts(visit: Visit): Promise<void> {
  const offset = wholeNumber(visit.req.query, 'offset') ?? 0;
  const all = await listConflicts(visit.call);
  const end = offset + CONFLICTS_A_PAGE;
  visit.show('conflicts', { conflicts: all.slice(offset, end), next: end < all.length && end });
}
