import { startRegistry } from '../directory/registry.ts';

/** The three ways in which the directory holds a login up. */
export async function heldByDirectory({ world, tab, see, press, arriveAt, stepUp }) {
  const registry = await startRegistry();
  try {
    await world.restart({ directory: { http: registry.http } });
    registry.answer = { deny: 'Your membership of the project ended on 31 May.' };
    await stepUp(world.services.saml, 'held-by-directory');
    await see('directory-denied');

    registry.answer = { redirect: `${registry.url}/terms` };
    await press('Try again');
    for (let visit = 1; visit <= 3; visit++) {
      await tab.waitForURL(/\/terms/);
      await tab.goto(new URL(tab.url()).searchParams.get('return'));
    }
    await arriveAt('held-by-directory');
    await see('directory-unsettled');

    registry.answer = 500;
    await tab.reload();
    await see('directory-unavailable');
  } finally {
    await world.restart({ directory: undefined });
    await registry.close();
  }
}
