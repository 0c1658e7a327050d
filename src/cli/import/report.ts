import type { AccountCounts } from '../../accounts/import/accounts/plan-accounts.ts';
import type { FactorSummary } from '../../accounts/import/factors/factor-summary.ts';
import type { SkippedPeople } from '../../accounts/import/factors/keycloak-people.ts';
import { counted, figure, printJson, printLines } from '../terminal.ts';
import type { SharedFlags } from './flags.ts';

interface Result {
  accounts?: AccountCounts & { skipped?: SkippedPeople };
  factors?: FactorSummary;
}

const REASONS: Partial<Record<string, string>> = {
  'not-yet-valid': 'not yet valid',
  'other-realm': 'of another realm',
  orphaned: 'of owners whom the source could not find in its directory',
  duplicate: 'listed twice',
  removed: 'removed since an earlier import',
  'no-owner': 'of nobody, which a passkey cannot be',
  'unknown-owner': 'of owners who are no imported id',
  'no-home': 'of users who are linked to no home organisation',
};

export function printReport(result: Result, { json, dryRun }: SharedFlags, baseUrl: string): void {
  if (json) {
    printJson({ stored: !dryRun, ...result });
    return;
  }
  const { accounts, factors } = result;
  printLines([
    ...(accounts ? accountLines(accounts) : []),
    ...(factors ? [...factorLines(factors), ...warnings(factors, new URL(baseUrl))] : []),
    dryRun ? 'Dry run: nothing was stored.' : 'Stored.',
  ]);
}

const ifAny = (count: number | undefined, line: (count: number) => string): string[] =>
  count ? [line(count)] : [];

function accountLines(accounts: NonNullable<Result['accounts']>): string[] {
  const { added, changed, unchanged, subjects, phonesKept, skipped } = accounts;
  return [
    `Accounts: ${figure(added)} new, ${figure(changed)} changed, ${figure(unchanged)} unchanged.`,
    ...ifAny(subjects, (count) => `Subjects at single services: ${figure(count)} new or changed.`),
    ...ifAny(
      phonesKept,
      (count) => `Left out ${counted(count, 'number')}: the user or the help desk has set another.`,
    ),
    ...ifAny(skipped?.disabled, (count) => `Left out ${counted(count, 'disabled user')}.`),
    ...ifAny(
      skipped?.noHome,
      (count) => `Left out ${counted(count, 'user')} with no link to a home organisation.`,
    ),
  ];
}

function factorLines(factors: FactorSummary): string[] {
  const { added, stocked, unchanged, newAccounts, withdrawn, skipped } = factors;
  return [
    `Factors: ${figure(added.totp)} TOTP and ${counted(added.passkey, 'passkey')} added, ${figure(stocked)} put in stock, ${figure(unchanged)} unchanged.`,
    ...ifAny(newAccounts, (count) => `New accounts, for owners who had none: ${figure(count)}.`),
    ...ifAny(
      withdrawn,
      (count) => `Removed ${counted(count, 'factor')} that the source has disabled or replaced.`,
    ),
    ...Object.entries(skipped).map(
      ([reason, count]) => `Skipped ${counted(count, 'token')}: ${REASONS[reason] ?? reason}.`,
    ),
  ];
}

function warnings({ leftWithoutFactor, foreignPasskeys }: FactorSummary, stile: URL): string[] {
  const listed = (owners: string[]): string[] => owners.map((owner) => `  ${owner}`);
  return [
    ...ifAny(
      leftWithoutFactor.length,
      (count) =>
        `Warning: ${counted(count, 'owner')} had a factor, and will have none. Whoever passes the gate, as with a code sent to their phone, can set up a new one:`,
    ),
    ...listed(leftWithoutFactor),
    ...foreignPasskeys.flatMap(({ rpId, owners }) => [
      `Warning: passkeys made for ${rpId} cannot work at ${stile.hostname}. They will if baseUrl is on ${rpId} or below it or, in recent browsers, if https://${rpId}/.well-known/webauthn lists ${stile.origin}. Their owners:`,
      ...listed(owners),
    ]),
  ];
}
