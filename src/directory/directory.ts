import {
  stops,
  type Directory,
  type DirectoryAnswer,
  type DirectoryPolicy,
  type DirectoryQuestion,
} from '../login/records/directory.ts';
import { SECOND, type Clock } from '../platform/clock.ts';
import { whyFailed } from '../platform/problem.ts';
import { hashToken } from '../platform/tokens.ts';
import { createCache } from './cache.ts';
import { readEntry, type EntryRules } from './entry.ts';
import { httpSource, type HttpSettings } from './http.ts';
import type { LdapSettings } from './ldap/ldap.ts';
import { TIMEOUT, type Source } from './source.ts';

const CACHE_CAPACITY = 8 * 1024 * 1024;
/** So that the requests of one page do not each wait for a directory that hangs. */
const FAILURE_LIFETIME = 5 * SECOND;

export interface DirectorySettings extends DirectoryPolicy, EntryRules {
  http?: HttpSettings;
  ldap?: LdapSettings;
  cacheSeconds: number;
}

interface Surroundings {
  clock: Clock;
  /** Hears of every failure, and of whatever is passed over in an answer. */
  log: { warn(fields: { subject: string; cause: string }, message: string): void };
}

/** Connects to nothing yet, so Stile starts while the directory is down. */
export async function openDirectory(
  settings: DirectorySettings,
  { clock, log }: Surroundings,
): Promise<Directory> {
  const { optional, owns, homes, cacheSeconds } = settings;
  const source = await sourceOf(settings);
  const lifetime = cacheSeconds * SECOND;
  const answers = createCache<DirectoryAnswer>(clock, lifetime, CACHE_CAPACITY);
  const failures = createCache<DirectoryAnswer>(clock, FAILURE_LIFETIME, CACHE_CAPACITY);

  async function askSource(question: DirectoryQuestion): Promise<DirectoryAnswer> {
    const { subject } = question;
    const signal = AbortSignal.timeout(TIMEOUT);
    try {
      const sent = await source.lookUp(question, signal);
      if (sent === undefined) return { kind: 'unknown' };
      const { entry, warnings } = readEntry(sent, settings);
      for (const cause of warnings) log.warn({ subject, cause }, 'directory value passed over');
      return { kind: 'known', ...entry };
    } catch (error) {
      const cause = signal.aborted ? 'it did not answer within 3 seconds' : whyFailed(error);
      log.warn({ subject, cause }, 'directory failed');
      return { kind: 'failed', cause, optional };
    }
  }

  return {
    policy: { optional, owns, homes },
    async ask(question) {
      const key = hashToken(JSON.stringify(question));
      const cached = answers.get(key) ?? failures.get(key);
      if (cached) return cached;
      const answer = await askSource(question);
      if (answer.kind === 'failed') failures.set(key, answer);
      // Someone who was stopped, and has put things right, must not meet the old answer.
      else if (!stops(answer)) answers.set(key, answer);
      return answer;
    },
  };
}

async function sourceOf({ http, ldap }: DirectorySettings): Promise<Source> {
  if (http) return httpSource(http);
  if (!ldap) throw new Error('a directory needs http or ldap');
  const { ldapSource } = await import('./ldap/ldap.ts');
  return ldapSource(ldap);
}
