import { decide } from '../pipeline/decide.ts';
import type { LoginParts } from '../pipeline/parts.ts';
import type { Login, Progress } from '../records/login.ts';
import type { Session } from '../records/session.ts';

/** Which organisation a login can still choose: the one to log in at, one to add, or none. */
export async function openChoice(
  parts: LoginParts,
  login: Login,
  session: () => Promise<Session | undefined>,
): Promise<'own' | 'new' | undefined> {
  if (login.request.accountTask === 'add-identity') {
    const { kind, linking } = await decide(parts, login, await session());
    if (kind !== 'choose-home' && kind !== 'go-home') return undefined;
    if (linking) return 'new';
  }
  return login.progress.sessionId === undefined ? 'own' : undefined;
}

export function progressAfterChoice(choice: 'own' | 'new', home: string): Progress {
  return choice === 'own'
    ? { chosenHome: home, classRefused: undefined, askedHomeFor: undefined }
    : { link: { home }, linkPass: undefined };
}

/** A double click or a reload repeats the choice that the login has acted on. */
export function repeatsChoice({ progress }: Login, home: string): boolean {
  return home === (progress.link?.home ?? progress.chosenHome);
}
