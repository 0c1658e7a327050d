import { readFileSync } from 'node:fs';
import { messageOf } from '../problem.ts';
import { localAuthorities } from './authorities.ts';
import { proxyIn } from './proxy-settings.ts';

/** What the environment says of outgoing calls. Makes none. */
export function checkOutgoing(env: NodeJS.ProcessEnv): {
  state: string;
  faults: string[];
  warnings: string[];
} {
  const routes: string[] = [];
  const faults: string[] = [];
  for (const [scheme, name] of [
    ['https', 'HTTPS_PROXY'],
    ['http', 'HTTP_PROXY'],
  ] as const) {
    try {
      const proxy = proxyIn(env, name);
      if (proxy) routes.push(`${scheme} through ${proxy.url.host}`);
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  try {
    // Twilio's SDK reads it even if it is empty, and sends nothing if that fails.
    if (env.TWILIO_CA_BUNDLE !== undefined) readFileSync(env.TWILIO_CA_BUNDLE);
  } catch (error) {
    faults.push(`TWILIO_CA_BUNDLE cannot be read (${messageOf(error)})`);
  }
  return { state: routes.join(', '), faults, warnings: localAuthorities(env).unread };
}
