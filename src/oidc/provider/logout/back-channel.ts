import type { Participant } from '../../../login/records/outcome.ts';
import { SECOND } from '../../../platform/clock.ts';
import { request } from '../../../platform/http/request.ts';
import { whyFailed } from '../../../platform/problem.ts';
import type { Platform } from '../../../platform/platform.ts';
import { randomToken } from '../../../platform/tokens.ts';
import type { Clients } from '../clients.ts';
import { signToken, type Signer } from '../tokens/signed-tokens.ts';

/** The user waits for this. */
const TIMEOUT = 3 * SECOND;

export async function tellOfLogout(
  platform: Signer & Pick<Platform, 'log'>,
  clients: Clients,
  { serviceId, subject, sessionIndex }: Participant,
): Promise<boolean> {
  const client = clients.get(serviceId);
  if (!client?.backchannelLogoutUri) return false;
  const logoutToken = await signToken(platform, 'logoutToken', {
    aud: client.clientId,
    sub: subject,
    sid: sessionIndex,
    jti: randomToken(),
    events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
  });
  try {
    await deliver(client.backchannelLogoutUri, logoutToken);
    return true;
  } catch (error) {
    const cause = whyFailed(error);
    platform.log.warn({ service: client.service.name, cause }, 'service not told of logout');
    return false;
  }
}

async function deliver(uri: string, logoutToken: string): Promise<void> {
  const response = await request(new URL(uri), {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: new URLSearchParams({ logout_token: logoutToken }).toString(),
    signal: AbortSignal.timeout(TIMEOUT),
  });
  response.destroy();
  const { statusCode: status = 0 } = response;
  if (status < 200 || status > 299) throw new Error(`it answered with status ${status}`);
}
