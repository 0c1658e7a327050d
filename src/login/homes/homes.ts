import { homeKey, type HomeOrganisation } from '../records/home-organisation.ts';
import type { LoginRequest } from '../records/login-request.ts';
import { takesHome } from '../records/service.ts';
import type { Sides } from '../records/sides.ts';

/** The home organisations that one request may use. */
export interface HomeChoice {
  /** Without hints, the same array for as long as nothing changes. */
  among: readonly HomeOrganisation[];
  /** By `homeKey`. */
  find(key: string): HomeOrganisation | undefined;
}

export interface Homes {
  all(): HomeChoice;
  forRequest(request: Pick<LoginRequest, 'service' | 'homeHints' | 'hintsBind'>): HomeChoice;
}

/** The home organisations of both protocols, as one list. */
export function createHomes(sides: Sides): Homes {
  let lists: (readonly HomeOrganisation[])[] = [];
  let among: readonly HomeOrganisation[] = [];

  function find(key: string): HomeOrganisation | undefined {
    const [protocol = ''] = key.split(':', 1);
    return sides.homes.get(protocol)?.find(key.slice(protocol.length + 1));
  }

  function all(): HomeChoice {
    const latest = [...sides.homes.values()].map((side) => side.organisations());
    if (latest.some((list, index) => list !== lists[index])) {
      lists = latest;
      among = latest.flat();
    }
    return { among, find };
  }

  return {
    all,
    forRequest({ service, homeHints, hintsBind }) {
      const taken = (home: HomeOrganisation): boolean => takesHome(service, home);
      const hinted = [...new Set(homeHints)]
        .flatMap((id) => [...sides.homes.values()].flatMap((side) => side.find(id) ?? []))
        .filter(taken);
      const restricted = hinted.length > 0 || (hintsBind === true && homeHints.length > 0);
      if (restricted) return choiceOf(hinted);
      return service.homes ? choiceOf(all().among.filter(taken)) : all();
    },
  };
}

export function choiceOf(among: readonly HomeOrganisation[]): HomeChoice {
  return { among, find: (key) => among.find((home) => homeKey(home) === key) };
}
