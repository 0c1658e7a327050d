import type { HomeLogin } from '../../records/home-login.ts';

/** How they logged in, and nothing of who they are. It lists what stays, so a new field does not. */
export function waivedLogin(login: HomeLogin): HomeLogin {
  const { home, homeId, signals, saidPassword, authTime, timeKnown } = login;
  const { endsAt, proxyRestriction } = login;
  return {
    home,
    homeId,
    signals,
    saidPassword,
    authTime,
    timeKnown,
    endsAt,
    proxyRestriction,
    gateWaived: true,
    identifiers: [],
    attributes: {},
  };
}
