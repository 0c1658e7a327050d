import { entity, idpRole, inCategories, named } from '../support/entities.ts';

const HIDING = inCategories('http://refeds.org/category/hide-from-discovery');

/** An IdP that is only ever listed. `name` is XML. */
export function member(id: string, name: string, { hidden = false } = {}) {
  const scope = `<shibmd:Scope>${id}.example</shibmd:Scope>`;
  return entity(id, (hidden ? HIDING : '') + idpRole({ extensions: scope + named(name) }));
}

/** Too many to list, so that the page offers a search. */
export const MEMBERS = [
  member('zurich', 'Universität Zürich'),
  member('eastlake', 'Eastlake University'),
  member('eastlake-arts', 'Eastlake College of Art'),
  member('northfield', 'Northfield Institute'),
  member('southgate', 'Southgate Labs'),
  member('westbrook', 'Westbrook Hospital'),
  member('hillcrest', 'Hillcrest University of Applied Sciences and Technology'),
  member('riverside', 'Riverside Observatory'),
  member('marine', 'Meeresforschungsgemeinschaftsrechenzentrum'),
];
