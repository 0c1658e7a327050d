import { errors, Provider, type Adapter } from 'oidc-provider';
import type { Platform } from '../../../platform/platform.ts';
import type { Clients } from '../clients.ts';
import { deviceRequestIdOf, notePoll, saveDeviceRequest } from '../device/requests.ts';
import { loginRequestOf } from '../authorization/login-request.ts';
import { knownClient, type Fault } from '../authorization/return-address.ts';
import { refuseFromAdapter, validRequestOf } from './undocumented.ts';

/** A device code is a waiting request at first, and one of the `approved` tokens afterwards. */
export function deviceCodes(
  { database, clock }: Platform,
  clients: Clients,
  approved: Adapter,
): Adapter {
  return {
    ...approved,
    async upsert(deviceCode, { userCode, clientId }) {
      if (!Provider.ctx || userCode === undefined) throw new Error('no device has asked');
      const id = deviceRequestIdOf(deviceCode);
      const client = knownClient(clients, clientId);
      const request = loginRequestOf(client, { deviceRequestId: id }, validRequestOf(Provider.ctx));
      if ('error' in request) refuse(request);
      await saveDeviceRequest(database, { id, userCode, request }, clock());
    },
    async find(deviceCode) {
      const id = deviceRequestIdOf(deviceCode);
      const poll = await notePoll(database, id, Provider.ctx?.oidc.client?.clientId, clock());
      if (!poll) return undefined;
      if (poll.expired) refuseFromAdapter(new errors.ExpiredToken('the device code has expired'));
      if (poll.fault) refuse(poll.fault);
      if (poll.decided) return approved.find(id);
      refuseFromAdapter(poll.tooSoon ? new errors.SlowDown() : new errors.AuthorizationPending());
    },
  };
}

function refuse({ error, error_description }: Fault): never {
  refuseFromAdapter(new errors.CustomOIDCProviderError(error, error_description));
}
