import { MFA } from '../../src/login/records/levels.ts';

/** A member of staff who has MFA at home, but no factor at Stile. */
export async function staffWithoutFactor({ world, person, tab, see, stepUp, arriveAt }) {
  world.homes.university.behaviour.says = { authnClass: MFA };
  try {
    await stepUp(world.services.saml, 'received');
    await world.restart({
      admin: { staff: [{ user: `${await world.accountId(person)}@example.org`, role: 'agent' }] },
    });
    await tab.goto(`${world.baseUrl}/admin`);
    await arriveAt('mfa-impossible');
    await see('staff-without-factor');
  } finally {
    world.homes.university.behaviour = {};
    await world.restart({ admin: undefined });
  }
}
