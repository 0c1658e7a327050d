import type { AttributeName, Attributes } from '../records/attributes.ts';
import { MFA } from '../records/levels.ts';

export function released(attributes: Attributes, release: AttributeName[]): Attributes {
  const chosen: Attributes = {};
  for (const name of release) {
    // Only the class speaks of MFA: home's word on it must not reach a service unjudged.
    const values = attributes[name]?.filter(
      (value) => name !== 'eduPersonAssurance' || !value.startsWith(MFA),
    );
    if (values?.length) chosen[name] = values;
  }
  return chosen;
}
