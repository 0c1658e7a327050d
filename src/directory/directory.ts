import type {
  Directory,
  DirectoryAnswer,
  DirectoryPolicy,
  DirectoryQuestion,
} from '../login/records/directory.ts';
import { SECOND, type Clock } from '../platform/clock.ts';
import { whyFailed } from '../platform/http/request.ts';
import { hashToken } from '../platform/tokens.ts';
import { createCache } from './cache.ts';
import { readEntry, type EntryRules } from './entry.ts';
import { httpSource, type HttpSettings } from './http.ts';
import type { LdapSettings } from './ldap/ldap.ts';
import { TIMEOUT, type Source } from './source.ts';

const CACHE_CAPACITY = 8 * 1024 * 1024;

export interface DirectorySettings extends DirectoryPolicy, EntryRules {
  http?: HttpSettings;
  ldap?: LdapSettings;
  cacheSeconds: number;
}

interface Surroundings {
  clock: Clock;
  /** Hears of every failure, and of whatever is passed over in an answer. */
  warn(cause: string, subject: string): void;
}

/** Connects to nothing yet, so Stile starts while the directory is down. */
export async function openDirectory(
  settings: DirectorySettings,
  surroundings: Surroundings,
): Promise<Directory> {
  const { optional, owns, homes, cacheSeconds } = settings;
  const source = await sourceOf(settings);
  const lifetime = cacheSeconds * SECOND;
  const cache = createCache<DirectoryAnswer>(surroundings.clock, lifetime, CACHE_CAPACITY);

  async function askSource(question: DirectoryQuestion): Promise<DirectoryAnswer> {
    const signal = AbortSignal.timeout(TIMEOUT);
    try {
      const sent = await source.lookUp(question, signal);
      if (sent === undefined) return { kind: 'unknown' };
      const { entry, warnings } = readEntry(sent, settings);
      for (const warning of warnings) surroundings.warn(warning, question.subject);
      return { kind: 'known', ...entry };
    } catch (error) {
      const cause = signal.aborted ? 'it did not answer within 3 seconds' : whyFailed(error);
      surroundings.warn(cause, question.subject);
      return { kind: 'failed', cause };
    }
  }

  return {
    policy: { optional, owns, homes },
    async ask(question) {
      const key = hashToken(JSON.stringify(question));
      const cached = cache.get(key);
      if (cached) return cached;
      const answer = await askSource(question);
      if (mayBeKept(answer)) cache.set(key, answer);
      return answer;
    },
  };
}

/** Someone who was stopped, and has put things right, must not meet the old answer. */
function mayBeKept(answer: DirectoryAnswer): boolean {
  if (answer.kind !== 'known') return answer.kind === 'unknown';
  return answer.deny === undefined && answer.redirect === undefined;
}

async function sourceOf({ http, ldap }: DirectorySettings): Promise<Source> {
  if (http) return httpSource(http);
  if (!ldap) throw new Error('a directory needs http or ldap');
  const { ldapSource } = await import('./ldap/ldap.ts');
  return ldapSource(ldap);
}
