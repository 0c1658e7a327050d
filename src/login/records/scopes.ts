import { folded } from '../../accounts/identifiers.ts';
import type { Attributes } from './attributes.ts';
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

/** Without the scoped values that this home may not speak for. */
export function withinScopes(home: HomeOrganisation, attributes: Attributes): Attributes {
  const scoped = (name: string): string[] | undefined =>
    attributes[name]?.filter((value) => isInScope(home, value));
  return {
    ...attributes,
    voPersonExternalID: scoped('voPersonExternalID'),
    eduPersonScopedAffiliation: scoped('eduPersonScopedAffiliation'),
    voPersonExternalAffiliation: scoped('voPersonExternalAffiliation'),
    schacHomeOrganization: attributes.schacHomeOrganization?.filter((domain) =>
      isInScope(home, `_@${domain}`),
    ),
  };
}

function matchesWhole(pattern: string, scope: string): boolean {
  try {
    return scope.length <= 127 && new RegExp(`^(?:${pattern})$`, 'i').test(scope);
  } catch {
    return false;
  }
}
