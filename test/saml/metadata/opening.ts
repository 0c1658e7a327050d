import { after } from 'node:test';
import { parseConfig } from '../../../src/config/load.ts';
import { createMetrics } from '../../../src/platform/metrics.ts';
import { openSamlEntities } from '../../../src/saml/metadata/trust.ts';
import { movableClock } from '../../support/clock.ts';
import { freshDatabase } from '../../support/database.ts';
import { capturedLog } from '../../support/log.ts';

export const { database } = await freshDatabase();
after(() => database.close());

export function settingsOf(lists: object) {
  return parseConfig({ baseUrl: 'https://stile.example', scope: 'stile.example', ...lists }, '/');
}

export function newPlatform() {
  return { database, clock: movableClock(), metrics: createMetrics(), ...capturedLog() };
}

/** The trust of one server, which stops with the test. */
export async function open(t, lists: object) {
  const platform = newPlatform();
  const entities = await openSamlEntities(platform, settingsOf(lists));
  t.after(() => entities.stop());
  return { ...entities, ...platform, homeIds: () => entities.homes().map(({ id }) => id) };
}
