import { NAME_AND_EMAIL } from '../../../login/records/attributes.ts';

export const HIDE_FROM_DISCOVERY = 'http://refeds.org/category/hide-from-discovery';

interface Bundle {
  attributes: string[];
  /** Whether the service may know a person by the identifier that other services get too. */
  sharedId: boolean;
}

const AFFILIATION = ['voPersonExternalAffiliation', 'eduPersonScopedAffiliation'];
const ANONYMOUS = ['schacHomeOrganization', ...AFFILIATION];
const PSEUDONYMOUS = [...ANONYMOUS, 'eduPersonAssurance'];

const BUNDLES = new Map<string, Bundle>([
  [
    'http://refeds.org/category/research-and-scholarship',
    { attributes: [...NAME_AND_EMAIL, ...AFFILIATION, 'eduPersonTargetedID'], sharedId: true },
  ],
  [
    'https://refeds.org/category/personalized',
    { attributes: [...NAME_AND_EMAIL, ...PSEUDONYMOUS], sharedId: true },
  ],
  ['https://refeds.org/category/pseudonymous', { attributes: PSEUDONYMOUS, sharedId: false }],
  ['https://refeds.org/category/anonymous', { attributes: ANONYMOUS, sharedId: false }],
]);

const CODES_OF_CONDUCT = [
  'https://refeds.org/category/code-of-conduct/v2',
  'http://www.geant.net/uri/dataprotection-code-of-conduct/v1',
];

/** What a federation's service gets for its categories. Only a Code of Conduct earns `requested`. */
export function bundleFor(
  categories: string[],
  requested: string[] = [],
): { release: string[]; pairwise: boolean } {
  const bundles = categories.flatMap((category) => BUNDLES.get(category) ?? []);
  const earned = CODES_OF_CONDUCT.some((code) => categories.includes(code)) ? requested : [];
  return {
    release: [...new Set([...bundles.flatMap(({ attributes }) => attributes), ...earned])],
    pairwise: bundles.length > 0 && !bundles.some(({ sharedId }) => sharedId),
  };
}
