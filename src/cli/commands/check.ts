import type { Command } from 'commander';
import { directoryOf } from '../../config/sections/directory.ts';
import { federationAdvice } from '../../config/federation-advice.ts';
import { loadConfig } from '../../config/load.ts';
import { validEntriesOf, type ValidEntries } from '../../config/valid-entries.ts';
import { checkDirectory } from '../../directory/check.ts';
import { checkMail } from '../../notices/check.ts';
import type { Database } from '../../platform/database.ts';
import { checkOutgoing } from '../../platform/outgoing/check.ts';
import { messageOf } from '../../platform/problem.ts';
import { checkOutbox } from '../../platform/sms/check-outbox.ts';
import { failed, type Report } from '../check/report.ts';
import { checkStorage } from '../check/storage.ts';
import { configFileOf } from '../options/config-option.ts';
import { counted, printable, printJson, printLines } from '../terminal.ts';

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('report every fault in the configuration, metadata, database and keys')
    .option('--json', 'as JSON')
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const reports = await checkAll(configFileOf(command));
      const faults = reports.flatMap(({ source, faults }) =>
        faults.map((fault) => `${source}: ${fault}`),
      );
      if (json) printJson(reports);
      else printLines(reports.flatMap(linesOf));

      if (faults.length > 0) {
        throw new Error(
          [`${counted(faults.length, 'fault')}:`, ...faults.map(printable)].join('\n  '),
        );
      }
    });
}

function linesOf({ source, state, faults, warnings }: Report): string[] {
  return [
    `${faults.length > 0 ? 'FAULT' : 'ok   '} ${source}${state ? `: ${state}` : ''}`,
    ...warnings.map((warning) => `      warning: ${warning}`),
  ];
}

async function checkAll(file: string): Promise<Report[]> {
  const { report, parts } = checkConfig(file);
  // A file that cannot be read at all does not even say where the database is.
  if (!parts) return [report];
  const beyond = await checkStorage(parts, (database) => checkSources(parts, database));
  return [
    report,
    ...checkEnvironment(),
    ...(await checkSms(parts)),
    ...(parts.mail ? [{ source: 'mail', ...(await checkMail(parts.mail)) }] : []),
    ...beyond,
  ];
}

function checkEnvironment(): Report[] {
  const report = { source: 'outgoing calls', ...checkOutgoing(process.env) };
  return report.state || report.faults.length + report.warnings.length > 0 ? [report] : [];
}

async function checkSms({ sms }: ValidEntries): Promise<Report[]> {
  if (sms?.provider !== 'outbox') return [];
  return checkOutbox(sms.file).then(
    () => [],
    (error: unknown) => [failed('sms', `${sms.file} cannot be written (${messageOf(error)})`)],
  );
}

function checkConfig(file: string): { report: Report; parts?: ValidEntries } {
  try {
    const config = loadConfig(file, process.env);
    const warnings = federationAdvice(config);
    if (config.identityProviders.length + config.federations.length === 0) {
      warnings.push('there is no home organisation yet, so nobody can log in');
    }
    if (config.sms?.provider === 'outbox')
      warnings.push('text messages go to a file, not to phones');
    return { report: { source: file, faults: [], warnings }, parts: config };
  } catch (error) {
    return { report: failed(file, error), parts: validEntriesOf(file, process.env) };
  }
}

async function checkSources(parts: ValidEntries, database?: Database): Promise<Report[]> {
  const { checkMetadata } = await import('../../saml/metadata/check.ts');
  const directory = directoryOf(parts);
  const reports = await Promise.all([
    checkMetadata(parts, Date.now(), database),
    checkOidcHomes(parts),
    directory ? checkDirectory(directory) : [],
  ]);
  return reports.flat();
}

async function checkOidcHomes({ identityProviders }: ValidEntries): Promise<Report[]> {
  const { discover } = await import('../../oidc/client/connection.ts');
  const reports = identityProviders.flatMap(({ name, oidc }) => {
    if (!oidc) return [];
    const source = `identityProviders.${name}`;
    return discover(oidc).then(
      () => ({ source, state: `${oidc.issuer} answers`, faults: [], warnings: [] }),
      (error: unknown) => failed(source, error),
    );
  });
  return Promise.all(reports);
}
