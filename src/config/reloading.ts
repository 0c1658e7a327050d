import { isDeepStrictEqual } from 'node:util';
import type { Config } from './schema.ts';

/** When a change to each key takes effect. A new key does not compile until it is listed here. */
export const TAKES_EFFECT: Record<keyof Config, 'reload' | 'restart'> = {
  // Who Stile is: cookies, logins under way and every identifier rest on these.
  baseUrl: 'restart',
  scope: 'restart',
  entityIds: 'restart',
  // What the process opens once, in app/lasting.ts and cli/serve.ts.
  listen: 'restart',
  metrics: 'restart',
  database: 'restart',
  dataDir: 'restart',
  limits: 'restart',
  log: 'restart',
  audit: 'restart',

  services: 'reload',
  apis: 'reload',
  identityProviders: 'reload',
  federations: 'reload',
  attributes: 'reload',
  directory: 'reload',
  admin: 'reload',
  phishingResistant: 'reload',
  sms: 'reload',
  mail: 'reload',
  enrolment: 'reload',
  branding: 'reload',
  contact: 'reload',
  metadata: 'reload',
  trustedProxies: 'reload',
};

const isKey = (key: string): key is keyof Config => key in TAKES_EFFECT;
const KEYS = Object.keys(TAKES_EFFECT).filter(isKey);

export interface Changes {
  /** The keys that differ from before, and are now in force. */
  changed: (keyof Config)[];
  /** The keys that differ, and keep their old values. */
  needRestart: (keyof Config)[];
}

/** What a running Stile can take up of the configuration that is `wanted`. */
export function reloadable(running: Config, wanted: Config): Changes & { config: Config } {
  const differing = KEYS.filter((key) => !isDeepStrictEqual(running[key], wanted[key]));
  const changed = differing.filter((key) => TAKES_EFFECT[key] === 'reload');
  return {
    config: { ...running, ...Object.fromEntries(changed.map((key) => [key, wanted[key]])) },
    changed,
    needRestart: differing.filter((key) => TAKES_EFFECT[key] === 'restart'),
  };
}
