import { createSecretKey } from 'node:crypto';
import type { Command } from 'commander';
import { importFactors } from '../../accounts/import/factors/import-factors.ts';
import type { FactorOptions } from '../../accounts/import/factors/options.ts';
import type { TextFile } from '../../accounts/import/files/text-file.ts';
import { readExports } from '../../accounts/import/formats/read-exports.ts';
import { isRpId } from '../../accounts/values/rp-id.ts';
import { openRootKey } from '../../platform/keys/root-key.ts';
import { createSealer } from '../../platform/keys/sealer.ts';
import { configOf } from '../options/config-option.ts';
import { homeNamed } from '../options/idp-option.ts';
import { withDatabase } from '../with-database.ts';
import type { FactorFlags } from './flags.ts';
import { partiesOf } from './parties.ts';
import { questions } from './questions.ts';
import { printReport } from './report.ts';
import { openInput, runImport } from './run-import.ts';

export async function runFactorImport(
  paths: string[],
  flags: FactorFlags,
  command: Command,
): Promise<void> {
  const { idp, encoding, json, realm, rpId, secretEncoding } = flags;
  if (rpId !== undefined && !isRpId(rpId)) {
    command.error('error: --rp-id must be a host name, such as login.example.org');
  }
  const config = configOf(command);
  const ask = questions(flags.keyFile);
  const files: TextFile[] = [];
  for (const path of paths) files.push(await openInput(path, encoding));
  const owners = flags.owners === undefined ? undefined : await openInput(flags.owners, encoding);

  const result = await withDatabase(config, async (database, { secret, previousSecret }) => {
    const sealer = createSealer(secret, previousSecret);
    const options: FactorOptions = {
      scope: config.scope,
      host: new URL(config.baseUrl).hostname,
      home: idp === undefined ? undefined : await homeNamed(config, database, idp),
      parties: partiesOf(config, database),
      aliases: flags.map ?? new Map<string, string>(),
      owners,
      skipUnknownOwners: flags.skipUnknownOwners ?? false,
      replaceIdentifiers: flags.replaceIdentifiers ?? false,
      dryRun: flags.dryRun ?? false,
      sealer,
      rootKey: createSecretKey(await openRootKey(database, sealer)),
    };
    const name = paths.length === 1 && !owners ? paths.join() : 'the input';
    return runImport(database, { name, json }, (run) => {
      const reading = { faults: run.faults, now: run.at, ask, realm, rpId, secretEncoding };
      return importFactors(run, readExports(files, reading), options);
    });
  });
  printReport(result, flags, config.baseUrl);
}
