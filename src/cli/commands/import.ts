import { InvalidArgumentError, Option, type Command } from 'commander';
import { countryOption } from '../options/country-option.ts';
import { encodingOption } from '../options/encoding-option.ts';
import type { AccountFlags, FactorFlags } from '../import/flags.ts';

export function addImportCommand(program: Command): void {
  const parent = program.command('import').description('take over the users of another system');
  const withSharedOptions = (command: Command): Command =>
    command
      .addOption(encodingOption())
      .option('--replace-identifiers', 'even those that Stile may have given to services')
      .option('--dry-run', 'check everything, say what would change, and store nothing')
      .option('--json', 'print JSON');

  // The readers are loaded only here: no other command should wait for them.
  withSharedOptions(
    parent
      .command('accounts')
      .description('keep the identifiers that services know people by')
      .argument('<file>', 'CSV with the columns user, id, and any of idp, service, subject, phone')
      .option('--idp <name>', 'the home organisation of the rows that name none')
      .addOption(countryOption()),
  ).action(async (file: string, flags: AccountFlags, command: Command) =>
    (await import('../import/accounts.ts')).runAccountImport(file, flags, command),
  );

  withSharedOptions(
    parent
      .command('factors')
      .description('keep authenticator apps, hardware tokens and passkeys working')
      .argument('<files...>', 'exports of privacyIDEA, eduMFA or one Keycloak realm, or PSKC')
      .option(
        '--idp <name>',
        'the home whose users the owners are; otherwise they are imported ids',
      )
      .option('--owners <file>', 'CSV with the columns serial and user')
      .option('--key-file <file>', 'holds the key or password of an encrypted export')
      .addOption(
        new Option(
          '--secret-encoding <name>',
          'of the keys in YAML, if they do not show it',
        ).choices(['hex', 'base32']),
      )
      .option('--realm <name>', "take only the tokens of this one of privacyIDEA's realms")
      .option('--skip-unknown-owners', 'leave out the tokens of owners who are no imported id')
      .option('--map <alias=name>', "the home that one of Keycloak's aliases stands for", addAlias)
      .option('--rp-id <host>', "Keycloak's host name, if its realm states no RP ID"),
  ).action(async (files: string[], flags: FactorFlags, command: Command) =>
    (await import('../import/factors.ts')).runFactorImport(files, flags, command),
  );
}

function addAlias(given: string, aliases = new Map<string, string>()): Map<string, string> {
  const [, alias, name = ''] = /^([^=]+)=(.*)$/.exec(given) ?? [];
  if (alias === undefined) throw new InvalidArgumentError('It must be like saml-idp=university.');
  return aliases.set(alias, name);
}
