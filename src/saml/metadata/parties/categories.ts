import { NAME_AND_EMAIL, type AttributeName } from '../../../login/records/attributes.ts';

export const HIDE_FROM_DISCOVERY = 'http://refeds.org/category/hide-from-discovery';

interface Bundle {
  attributes: AttributeName[];
  /** Whether the service may know a person by the identifier that other services get too. */
  sharedId: boolean;
}

const ANONYMOUS: AttributeName[] = ['schacHomeOrganization', 'voPersonExternalAffiliation'];
const PSEUDONYMOUS: AttributeName[] = [...ANONYMOUS, 'eduPersonAssurance'];

const BUNDLES = new Map<string, Bundle>([
  [
    'http://refeds.org/category/research-and-scholarship',
    { attributes: [...NAME_AND_EMAIL, 'voPersonExternalAffiliation'], sharedId: true },
  ],
  [
    'https://refeds.org/category/personalized',
    { attributes: [...NAME_AND_EMAIL, ...PSEUDONYMOUS], sharedId: true },
  ],
  ['https://refeds.org/category/pseudonymous', { attributes: PSEUDONYMOUS, sharedId: false }],
  ['https://refeds.org/category/anonymous', { attributes: ANONYMOUS, sharedId: false }],
]);

/** What a service of a federation gets for its REFEDS entity categories. */
export function bundleFor(categories: string[]): { release: AttributeName[]; pairwise: boolean } {
  const bundles = categories.flatMap((category) => BUNDLES.get(category) ?? []);
  return {
    release: [...new Set(bundles.flatMap(({ attributes }) => attributes))],
    pairwise: bundles.length > 0 && !bundles.some(({ sharedId }) => sharedId),
  };
}
