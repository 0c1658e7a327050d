import type { Participant } from '../../login/records/outcome.ts';
import { SECOND } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { messageOf } from '../../platform/problem.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Clients } from './clients.ts';
import { signToken } from './signed-tokens.ts';

/** The user waits for this. */
const TIMEOUT = 3 * SECOND;

export async function tellOfLogout(
  platform: Platform,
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
    const cause = messageOf(error);
    platform.log.warn({ service: client.service.name, cause }, 'service not told of logout');
    return false;
  }
}

async function deliver(uri: string, logoutToken: string): Promise<void> {
  const response = await fetch(uri, {
    method: 'POST',
    body: new URLSearchParams({ logout_token: logoutToken }),
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT),
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`it answered with status ${response.status}`);
}
