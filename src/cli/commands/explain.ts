import { Option, type Command } from 'commander';
import { configOf } from '../options/config-option.ts';
import type { Question } from '../explain/explanation.ts';
import { reportOf } from '../explain/report.ts';
import { IDP_OPTION } from '../options/idp-option.ts';
import { withDatabaseIfAny, withExistingDatabase } from '../with-database.ts';
import { printJson, printLines } from '../terminal.ts';

export function addExplainCommand(program: Command): void {
  program
    .command('explain')
    .description(
      'say what Stile would do with a login in a new browser, what the service would get, and why',
    )
    .requiredOption('--service <name>', 'its name in the configuration, entity ID or client ID')
    .option('--class <class...>', 'the classes it asks for, in order: URIs, or mfa, phr, ppt', [])
    .addOption(
      new Option('--comparison <kind>', "SAML's Comparison")
        .choices(['exact', 'minimum', 'better', 'maximum'])
        .default('exact'),
    )
    .option('--essential', 'OIDC: an essential acr claim, not acr_values', false)
    .option('--forced', 'ForceAuthn, or prompt=login', false)
    .option('--passive', 'IsPassive, or prompt=none', false)
    .option(...IDP_OPTION)
    .option('--user <user>', "Stile's identifier or one from home; else a new user with no phone")
    .option(
      '--attribute <name=value...>',
      "what home sends; else what it sent for the user's session",
      [],
    )
    .option('--json', 'print JSON')
    .action(async (question: Question & { json?: boolean }, command: Command) => {
      const config = configOf(command);
      const { explain } = await import('../explain/explanation.ts');
      const withDatabase = question.user === undefined ? withDatabaseIfAny : withExistingDatabase;
      const explanation = await withDatabase(config, (database) =>
        explain(config, database, question),
      );
      if (question.json) printJson(explanation);
      else printLines(reportOf(explanation));
    });
}
