import type { Command } from 'commander';
import { directoryOf } from '../config/directory.ts';
import { ConfigError } from '../config/faults.ts';
import { federationAdvice } from '../config/federation-advice.ts';
import { loadConfig } from '../config/load.ts';
import { validEntriesOf, type ValidEntries } from '../config/valid-entries.ts';
import { checkDirectory } from '../directory/check.ts';
import { sql, type Database } from '../platform/database.ts';
import { checkKeys } from '../platform/keys/check.ts';
import { createSealer } from '../platform/keys/sealer.ts';
import { pendingMigrations } from '../platform/migrate.ts';
import { messageOf } from '../platform/problem.ts';
import { configFileOf } from './config-option.ts';
import { withStorage } from './storage.ts';
import { counted, printable, printJson, printLines } from './terminal.ts';

interface Report {
  source: string;
  /** What was found, unless a fault hides it. */
  state?: string;
  faults: string[];
  warnings: string[];
}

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
  const beyond = await withStorage(parts, async (database, { secret, previousSecret }) => {
    const pending = await pendingMigrations(database);
    const schema = await checkDatabase(database, pending);
    if (pending.length > 0) return [...(await checkSources(parts)), schema];

    const keys = await checkKeys(database, createSealer(secret, previousSecret), Date.now()).then(
      (found) => ({ source: 'keys', ...found }),
      (error: unknown) => failed('keys', error),
    );
    return [...(await checkSources(parts, database)), schema, keys];
  }).catch(async (error: unknown) => [...(await checkSources(parts)), failed('database', error)]);
  return [report, ...beyond];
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
  const { checkMetadata } = await import('../saml/metadata/check.ts');
  const directory = directoryOf(parts);
  const reports = await Promise.all([
    checkMetadata(parts, Date.now(), database),
    checkOidcHomes(parts),
    directory ? checkDirectory(directory) : [],
  ]);
  return reports.flat();
}

async function checkOidcHomes({ identityProviders }: ValidEntries): Promise<Report[]> {
  const { discover } = await import('../oidc/client/connection.ts');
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

async function checkDatabase(database: Database, pending: string[]): Promise<Report> {
  const server = await database.first<{ version: string; encoding: string; readOnly: boolean }>(sql`
    SELECT current_setting('server_version') AS version, getdatabaseencoding() AS encoding,
           current_setting('transaction_read_only')::boolean AS "readOnly"`);
  const schema =
    pending.length > 0
      ? `the next start applies ${counted(pending.length, 'migration')}`
      : 'up to date';
  const faults = [];
  if (server?.encoding !== 'UTF8') faults.push('its encoding must be UTF8');
  if (server?.readOnly) faults.push('it is read-only');
  return {
    source: 'database',
    state: `Postgres ${server?.version ?? ''}, ${schema}`,
    faults,
    warnings: [],
  };
}

function failed(source: string, error: unknown): Report {
  const faults =
    error instanceof ConfigError ? error.faults : [messageOf(error).replaceAll('\n', ' ')];
  return { source, faults, warnings: [] };
}
