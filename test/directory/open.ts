import { directorySettings } from '../../src/config/sections/directory.ts';
import { openDirectory } from '../../src/directory/directory.ts';
import { movableClock } from '../support/clock.ts';

const attributeNames = ['uid', 'mail', 'displayName', 'eduPersonEntitlement'];

/** A directory by itself, from its settings as they stand in stile.yaml. */
export async function open(settings: object) {
  const [clock, warnings] = [movableClock(), []];
  const directory = await openDirectory(
    { ...directorySettings.parse(settings), attributeNames },
    { clock, log: { warn: ({ cause }) => warnings.push(cause) } },
  );
  return { ask: directory.ask, clock, warnings };
}

export function about(eppn: string, changes = {}) {
  return {
    subject: 'abc@stile.example',
    home: 'https://idp.example.org',
    identifiers: [{ kind: 'eppn', value: eppn }],
    service: 'https://wiki.example.org',
    attributes: { voPersonExternalID: [eppn] },
    ...changes,
  };
}
