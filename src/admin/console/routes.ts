import { routesOf } from './changes/change.ts';
import { OTHER_CHANGES } from './changes/others.ts';
import { PERSON_CHANGES } from './changes/person.ts';
import { exportAudit, showAudit } from './pages/audit.ts';
import { showExplanation } from './pages/explain.ts';
import { showConflicts, showOverview } from './pages/overview.ts';
import { showHome, showHomes, showService, showServices } from './pages/parties.ts';
import { exportPerson, showPerson } from './pages/person.ts';
import { showSearch } from './pages/search.ts';
import { showTokens } from './pages/tokens.ts';
import type { Route, Visit } from './visit.ts';

/** Every route of the console. None can be added without naming its operation. */
export const ROUTES: Route[] = [
  { method: 'get', path: '', operation: 'search-audit', serve: showOverview },
  { method: 'get', path: '/search', operation: 'find', serve: showSearch },
  { method: 'get', path: '/people/:user', operation: 'show', serve: showPerson },
  { method: 'post', path: '/people/:user/export', operation: 'export', serve: exportPerson },
  { method: 'get', path: '/audit', operation: 'search-audit', serve: showAudit },
  { method: 'get', path: '/audit.csv', operation: 'search-audit', serve: exportAudit },
  { method: 'get', path: '/homes', operation: 'find', serve: showHomes },
  { method: 'get', path: '/homes/:home', operation: 'search-audit', serve: showHome },
  { method: 'get', path: '/services', operation: 'find', serve: showServices },
  { method: 'get', path: '/services/:service', operation: 'search-audit', serve: showService },
  { method: 'get', path: '/explain', operation: 'show', serve: showExplanation },
  { method: 'get', path: '/conflicts', operation: 'list-conflicts', serve: showConflicts },
  { method: 'get', path: '/tokens', operation: 'list-stock', serve: showTokens },
  // Under the mildest change, so that it asks for the factor as every change does.
  { method: 'get', path: '/proved', operation: 'unlock', serve: (visit) => visit.show('proved') },
  { method: 'post', path: '/logout', operation: 'find', serve: logOut },
  ...[...PERSON_CHANGES, ...OTHER_CHANGES].flatMap(routesOf),
];

async function logOut({ parts, res, session }: Visit): Promise<void> {
  parts.pages.show(res, 'logged-out', await parts.logout.end(session.id));
}
