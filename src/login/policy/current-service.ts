import { Problem } from '../../platform/problem.ts';
import type { Login } from '../records/login.ts';
import { sideFor, type Sides } from '../records/sides.ts';

/** A login may wait for an hour, while the operator changes what its service requires and gets. */
export function withCurrentService(sides: Sides, login: Login): Login {
  const { protocol, id, name } = login.request.service;
  const side = sideFor(sides.services, protocol);
  if (!login.stored || !side.find) return login;
  const service = side.find(id);
  if (service?.protocol !== protocol)
    throw new Problem('unknown-service', `${name} is no longer known`);
  return { ...login, request: { ...login.request, service } };
}
