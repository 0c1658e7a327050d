import { concern } from '../../platform/reference.ts';
import type { Login } from '../records/login.ts';
import type { Session } from '../records/session.ts';
import { homeOfPerson } from './caller-home.ts';
import type { HomeChoice } from './homes.ts';

interface Homes {
  all(): Pick<HomeChoice, 'find'>;
}

/** Whatever fails in this request from now on is filed under the home with this `homeKey`. */
export function concernHome(homes: Homes, homeKey: string | undefined): void {
  concern({ homeKey, home: homeKey === undefined ? undefined : homes.all().find(homeKey) });
}

/** Likewise under a login's service, its home, and whoever has logged in. */
export function concernLogin(
  homes: Homes,
  { request, progress }: Pick<Login, 'request' | 'progress'>,
  session?: Session,
): void {
  concern({ service: request.service, accountId: session?.accountId });
  if (session && progress.chosenHome === undefined) {
    const { homeLogin } = session;
    concern({ homeKey: homeLogin.home, home: homeOfPerson(homes.all(), homeLogin) });
  } else concernHome(homes, progress.chosenHome);
}
