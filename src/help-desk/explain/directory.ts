import { phoneAfterDirectory } from '../../accounts/enrolment/directory-phone.ts';
import { keysOf } from '../../accounts/identities/arrival.ts';
import { identitiesOf, type Identity } from '../../accounts/identities/list.ts';
import { isUsualKind, rankOf, type Identifier } from '../../accounts/identifiers.ts';
import { choiceOf } from '../../login/homes/homes.ts';
import { rulesOf } from '../../login/homes/identity-rules.ts';
import { askDirectory } from '../../login/policy/ask-directory.ts';
import type { Attributes } from '../../login/records/attributes.ts';
import type { DirectoryAnswer } from '../../login/records/directory.ts';
import { homeKey, type HomeOrganisation } from '../../login/records/home-organisation.ts';
import { isInScope } from '../../login/records/scopes.ts';
import type { Queries } from '../../platform/database.ts';
import type { Parties, Setting } from './setting.ts';

export interface Consultation {
  /** The kind of its answer, or why it was not asked. */
  outcome: DirectoryAnswer['kind'] | 'no-user' | 'other-home';
  answer?: DirectoryAnswer;
  /** Set where the directory would change the account's number. */
  canBeTexted?: boolean;
}

/** Asks as a login would, by the identifiers that Stile keeps. Stores nothing. */
export async function consult(
  { database: queries, directory, scope, canText }: Setting,
  { service, home, accountId }: Parties,
  fromHome: Attributes,
): Promise<Consultation | undefined> {
  if (!directory) return undefined;
  const identifiers = queries && accountId ? await storedIdentifiers(queries, accountId, home) : [];
  if (!queries || !accountId || identifiers.length === 0) return { outcome: 'no-user' };

  const inScope = identifiers.map(({ value }) => value).filter((value) => isInScope(home, value));
  const attributes = { ...fromHome, voPersonExternalID: [...new Set(inScope)] };
  const answer = await askDirectory(
    { directory, scope, homes: { all: () => choiceOf([home]) } },
    { accountId, homeLogin: { home: homeKey(home), homeId: home.id, identifiers, attributes } },
    service.id,
  );
  if (!answer) return { outcome: 'other-home' };

  const outcome = answer.kind;
  if (answer.kind !== 'known' || answer.phone === undefined) return { outcome, answer };
  const phone = await phoneAfterDirectory(queries, accountId, answer.phone);
  return { outcome, answer, canBeTexted: phone !== null && canText(phone) };
}

async function storedIdentifiers(
  queries: Queries,
  accountId: string,
  home: HomeOrganisation,
): Promise<Identifier[]> {
  const keys = keysOf(rulesOf(home, Date.now()));
  const identities = await identitiesOf(queries, accountId);
  const stored = identities.findLast((identity) => keys.includes(identity.home))?.identifiers ?? [];
  return stored.flatMap(asSent).sort((one, other) => rankOf(one.kind) - rankOf(other.kind));
}

/** A name that an operator only expects was never sent by home. */
function asSent({ kind, value, attribute }: Identity['identifiers'][number]): Identifier[] {
  if (attribute !== undefined) return [{ kind: `named:${attribute}`, value }];
  return isUsualKind(kind) ? [{ kind, value }] : [];
}
