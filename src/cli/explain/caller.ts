import { accountsNamed } from '../../accounts/search/find-accounts.ts';
import { homeOfCaller } from '../../login/homes/caller-home.ts';
import { rulesOf } from '../../login/homes/identity-rules.ts';
import { userNamedBy } from '../../login/policy/caller-request.ts';
import type { HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Service } from '../../login/records/login-request.ts';
import type { Database } from '../../platform/database.ts';
import type { SamlEntities } from '../../saml/metadata/entities.ts';

/** The home and account of the subject that a caller would send. */
export async function calledFor(
  database: Database | undefined,
  service: Service,
  subject: string | undefined,
  { entities, homes }: { entities: SamlEntities; homes: HomeOrganisation[] },
): Promise<{ home: HomeOrganisation; accountId?: string }> {
  if (subject === undefined) {
    throw new Error(`${service.name} asks for the second factor only. Give its NameID as --user.`);
  }
  const services = entities.services().map((known) => known.service);
  const home = homeOfCaller(service, homes, services);
  if (!home) throw new Error(`The metadata of the home of ${service.name} is missing.`);

  const user = service.secondFactorOnly && userNamedBy(service.secondFactorOnly, subject);
  if (!database || user === undefined) return { home };
  const [[accountId, another] = []] = await accountsNamed(database, rulesOf(home, Date.now()), [
    user,
  ]);
  if (another)
    throw new Error(`${JSON.stringify(user)} stands for several accounts, so it is refused.`);
  return { home, accountId };
}
