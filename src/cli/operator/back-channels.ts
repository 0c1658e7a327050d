import type { Config } from '../../config/schema.ts';
import type { Participant, ServiceSide } from '../../login/records/outcome.ts';
import type { Database } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import { storedKeys, unsealKey } from '../../platform/keys/stored-keys.ts';
import { commandLog } from '../with-database.ts';

/** Lets a command tell OIDC services of a logout, as a server would. */
export function backChannels(
  config: Config,
  database: Database,
  sealer: Sealer,
): Map<string, Pick<ServiceSide, 'tellOfLogout'>> {
  async function tell(participant: Participant): Promise<boolean> {
    // Slow to load, and seldom needed.
    const { tellOfLogout } = await import('../../oidc/provider/logout/back-channel.ts');
    const { registerClients } = await import('../../oidc/provider/clients.ts');
    const stored = (await storedKeys(database)).find(
      ({ use, state }) => use === 'oidc-signing' && state === 'active',
    );
    if (!stored) return false;
    const keys = { active: (): ReturnType<typeof unsealKey> => unsealKey(sealer, stored) };
    const signer = { baseUrl: config.baseUrl, clock: Date.now, keys, log: commandLog() };
    return tellOfLogout(signer, registerClients(config.services, config.apis), participant);
  }
  // The change is made by now, so a failure here must not pass for the command's.
  return new Map([
    ['oidc', { tellOfLogout: (participant) => tell(participant).catch(() => false) }],
  ]);
}
