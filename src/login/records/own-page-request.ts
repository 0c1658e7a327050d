import { MFA } from './levels.ts';
import type { LoginRequest } from './login-request.ts';

/** Stile's own pages are services like any other. They want MFA, and get a path to return to. */
export function ownPageRequest(
  { id, title }: { id: string; title: string },
  returnPath: string,
  accountTask: LoginRequest['accountTask'],
): LoginRequest {
  return {
    service: {
      protocol: 'account',
      id,
      name: id,
      displayName: { en: title },
      require: 'mfa',
      release: [],
      pairwise: false,
    },
    classes: [MFA],
    comparison: 'exact',
    essential: true,
    forced: false,
    passive: false,
    homeHints: [],
    languages: [],
    accountTask,
    reply: returnPath,
  };
}
