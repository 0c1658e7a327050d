import { phoneAfterDirectory } from '../../accounts/directory-phone.ts';
import { keysOf } from '../../accounts/identities/arrival.ts';
import { identitiesOf, type Identity } from '../../accounts/identities/list.ts';
import { isUsualKind, rankOf, type Identifier } from '../../accounts/identifiers.ts';
import { directoryOf } from '../../config/directory.ts';
import type { Config } from '../../config/schema.ts';
import { openDirectory } from '../../directory/directory.ts';
import { choiceOf } from '../../login/homes/homes.ts';
import { rulesOf } from '../../login/homes/identity-rules.ts';
import { askDirectory } from '../../login/policy/ask-directory.ts';
import type { Attributes } from '../../login/records/attributes.ts';
import type { DirectoryAnswer } from '../../login/records/directory.ts';
import { homeKey, type HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Service } from '../../login/records/login-request.ts';
import { isInScope } from '../../login/records/scopes.ts';
import type { Queries } from '../../platform/database.ts';
import { reachableBy } from '../../stepup/sms/texts.ts';

export interface Consultation {
  /** In words, for the report. */
  said: string;
  answer?: DirectoryAnswer;
  /** Set where the directory would change the account's number. */
  canBeTexted?: boolean;
}

interface Parties {
  service: Service;
  home: HomeOrganisation;
  accountId?: string;
}

/** Asks as a login would, by the identifiers that Stile keeps. Stores nothing. */
export async function consult(
  config: Config,
  queries: Queries | undefined,
  { service, home, accountId }: Parties,
  fromHome: Attributes,
): Promise<Consultation | undefined> {
  const settings = directoryOf(config);
  if (!settings) return undefined;
  const identifiers = queries && accountId ? await storedIdentifiers(queries, accountId, home) : [];
  if (!queries || !accountId || identifiers.length === 0) {
    return { said: 'was not asked: name a --user who has logged in at this home' };
  }

  const warnings: string[] = [];
  const log = { warn: ({ cause }: { cause: string }) => warnings.push(cause) };
  const directory = await openDirectory(settings, { clock: Date.now, log });
  const inScope = identifiers.map(({ value }) => value).filter((value) => isInScope(home, value));
  const attributes = { ...fromHome, voPersonExternalID: [...new Set(inScope)] };
  const answer = await askDirectory(
    { directory, scope: config.scope, homes: { all: () => choiceOf([home]) } },
    { accountId, homeLogin: { home: homeKey(home), homeId: home.id, identifiers, attributes } },
    service.id,
  );
  if (!answer) return { said: 'was not asked: this home is not in directory.homes' };

  const said = [SAID[answer.kind], ...warnings].join('; ');
  if (answer.kind !== 'known' || answer.phone === undefined) return { said, answer };
  const phone = await phoneAfterDirectory(queries, accountId, answer.phone);
  return { said, answer, canBeTexted: phone !== null && reachableBy(config.sms)(phone) };
}

const SAID = { known: 'knows the user', unknown: 'does not know the user', failed: 'failed' };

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
