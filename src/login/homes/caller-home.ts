import type { HomeLogin } from '../records/home-login.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import type { Service } from '../records/login-request.ts';
import type { HomeChoice } from './homes.ts';

type Caller = Pick<Service, 'id' | 'name' | 'secondFactorOnly'>;

/** People are filed under it, but it is in no list of homes: nobody can choose it or be sent to it. */
export function ownHomeOf({ id, name, secondFactorOnly }: Caller): HomeOrganisation {
  const mfa = { trust: false, classes: [], amr: [], attributes: {} };
  return {
    protocol: 'sfo',
    id,
    name,
    displayName: { en: name },
    keywords: [],
    hidden: true,
    scopes: [],
    policy: { trustPhone: false, formerIds: secondFactorOnly?.formerIds, mfa },
  };
}

/** Whose people a caller names. There is none while the metadata of its `home` is missing. */
export function homeOfCaller(
  caller: Caller,
  homes: readonly HomeOrganisation[],
  services: readonly Caller[],
): HomeOrganisation | undefined {
  const wanted = caller.secondFactorOnly?.home;
  if (wanted === undefined) return ownHomeOf(caller);
  const other = services.find(({ name, secondFactorOnly }) => secondFactorOnly && name === wanted);
  // A federation's member is named by its entity ID, which it picks itself.
  return other
    ? ownHomeOf(other)
    : homes.find(({ name, federation }) => name === wanted && !federation);
}

/** The home of whoever logged in there, or was named by a caller. */
export function homeOfPerson(
  homes: Pick<HomeChoice, 'find'>,
  { home, homeId, callersWord }: Pick<HomeLogin, 'home' | 'homeId' | 'callersWord'>,
): HomeOrganisation | undefined {
  return homes.find(home) ?? (callersWord && ownHomeOf({ id: homeId, name: callersWord.homeName }));
}
