import { folded } from '../../accounts/identifiers.ts';
import type { HomeOrganisation } from './home-organisation.ts';

/** Whether a value is `something@scope`, with a scope that this home may speak for. */
export function isInScope({ scopes, policy }: HomeOrganisation, scopedValue: string): boolean {
  const [local, scope, ...more] = folded(scopedValue).split('@');
  if (!local || !scope || more.length > 0) return false;
  const allowed = policy.scopes?.map((value) => ({ value, regexp: false })) ?? scopes;
  return allowed.some(({ value, regexp }) =>
    regexp ? matchesWhole(value, scope) : value.toLowerCase() === scope,
  );
}

function matchesWhole(pattern: string, scope: string): boolean {
  try {
    return scope.length <= 127 && new RegExp(`^(?:${pattern})$`, 'i').test(scope);
  } catch {
    return false;
  }
}
