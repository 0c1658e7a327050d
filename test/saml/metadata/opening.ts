import { after } from 'node:test';
import { parseConfig } from '../../../src/config/load.ts';
import { createMetrics } from '../../../src/platform/metrics.ts';
import { beginGeneration } from '../../../src/platform/process/generation.ts';
import { createTrust } from '../../../src/saml/metadata/trust.ts';
import { movableClock } from '../../support/clock.ts';
import { freshDatabase } from '../../support/database.ts';
import { capturedLog } from '../../support/log.ts';

export function settingsOf(lists: object) {
  return parseConfig({ baseUrl: 'https://stile.example', scope: 'stile.example', ...lists }, '/');
}

/** A database for the calling test file, and ways to start servers on it. */
export async function prepareOpening() {
  const { database } = await freshDatabase();
  after(() => database.close());

  function newPlatform() {
    return { database, clock: movableClock(), metrics: createMetrics(), ...capturedLog() };
  }

  /** The trust of one server, which stops with the test. */
  async function open(t, lists: object) {
    const platform = newPlatform();
    const generation = beginGeneration();
    t.after(generation.end);
    const entities = await createTrust(platform).open(settingsOf(lists), generation);
    return {
      ...entities,
      ...platform,
      stop: generation.end,
      homeIds: () => entities.homes().map(({ id }) => id),
    };
  }

  return { database, newPlatform, open };
}
