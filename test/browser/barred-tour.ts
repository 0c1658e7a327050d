import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

/** A service that knows people by an attribute which this home does not send. */
export async function barred({ world, see, stepUp }) {
  const { services } = parse(readFileSync(world.configFile, 'utf8'));
  try {
    await world.restart({ services: services.map((entry) => ({ ...entry, subject: 'uid' })) });
    await stepUp(world.services.saml, 'barred');
    await see('barred');
  } finally {
    await world.restart({ services });
  }
}
