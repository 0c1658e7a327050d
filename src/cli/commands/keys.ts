import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Argument, Option, type Command } from 'commander';
import { SECOND } from '../../platform/clock.ts';
import type { Database, Queries } from '../../platform/database.ts';
import { importedKey } from '../../platform/keys/imported-key.ts';
import {
  dropKey,
  KEY_REFRESH,
  makeMissingKeys,
  publishKey,
  switchKey,
  switchKeyBack,
} from '../../platform/keys/rollover.ts';
import { openRootKey } from '../../platform/keys/root-key.ts';
import { createSealer, type Sealer } from '../../platform/keys/sealer.ts';
import {
  generateKey,
  KEY_USES,
  storedKeys,
  type KeyUse,
  type StoredKey,
} from '../../platform/keys/stored-keys.ts';
import { configOf } from '../options/config-option.ts';
import { keyJson, keyLines } from '../reports/key-report.ts';
import { withDatabase, withExistingDatabase } from '../with-database.ts';
import { printJson, printLines } from '../terminal.ts';

const STEPS = ['publish', 'switch', 'back', 'retire', 'cancel'] as const;
type Step = (typeof STEPS)[number];

export function addKeysCommand(program: Command): void {
  const keys = program.command('keys').description('signing and encryption keys');
  const useOption = (about: string): Option =>
    new Option('--use <uses...>', about).choices(KEY_USES);

  keys
    .command('list')
    .description('show each key and where it is in its rollover')
    .option('--json', 'as JSON, with the certificates')
    .action(list);

  keys
    .command('rotate')
    .description(
      'publish the next key, switch to it or back, retire the former one, or cancel the next one',
    )
    .addArgument(new Argument('[step]').choices(STEPS).default('publish'))
    .addOption(useOption('only the keys for these uses'))
    .action(rotate);

  keys
    .command('import')
    .description('publish your own key as the next one; before the first start, as the first one')
    .argument('<key>', 'an RSA private key in PEM')
    .option('--certificate <file>', 'the certificate that your peers know it by')
    .addOption(useOption('what it is for').default(['saml-signing']))
    .action(importKey);
}

async function list({ json }: { json?: boolean }, command: Command): Promise<void> {
  const keys = await withExistingDatabase(configOf(command), storedKeys);
  if (json) printJson(keys.map(keyJson));
  else printLines(keyLines(keys));
}

function rotate(step: Step, options: { use?: KeyUse[] }, command: Command): Promise<void> {
  return changeKeys(command, async (database, sealer) => {
    const now = Date.now();
    await makeMissingKeys(database, sealer, now);
    const uses = options.use ?? usesReadyFor(step, await storedKeys(database));
    const take: Record<Step, (transaction: Queries, use: KeyUse) => Promise<void>> = {
      publish: async (transaction, use) =>
        publishKey(transaction, sealer, use, await generateKey(use, now), now),
      switch: (transaction, use) => switchKey(transaction, use, now),
      back: (transaction, use) => switchKeyBack(transaction, use, now),
      retire: (transaction, use) => dropKey(transaction, use, 'former'),
      cancel: (transaction, use) => dropKey(transaction, use, 'next'),
    };
    await database.transaction(async (transaction) => {
      for (const use of new Set(uses)) await take[step](transaction, use);
    });
  });
}

/** With none ready, all of them, so that the step itself says what is amiss. */
function usesReadyFor(step: Step, keys: StoredKey[]): readonly KeyUse[] {
  const needed = {
    publish: 'active',
    switch: 'next',
    back: 'former',
    retire: 'former',
    cancel: 'next',
  }[step];
  const ready = keys.filter(({ state }) => state === needed).map(({ use }) => use);
  return ready.length > 0 ? ready : KEY_USES;
}

async function importKey(
  file: string,
  options: { certificate?: string; use: KeyUse[] },
  command: Command,
): Promise<void> {
  const now = Date.now();
  const certificate =
    options.certificate === undefined ? undefined : await readFile(options.certificate);
  const key = await importedKey(await readFile(file), certificate, now);
  await changeKeys(command, (database, sealer) =>
    database.transaction(async (transaction) => {
      for (const use of new Set(options.use)) await publishKey(transaction, sealer, use, key, now);
    }),
  );
}

async function changeKeys(
  command: Command,
  change: (database: Database, sealer: Sealer) => Promise<void>,
): Promise<void> {
  const keys = await withDatabase(
    configOf(command),
    async (database, { secret, previousSecret }) => {
      const sealer = createSealer(secret, previousSecret);
      // A key sealed under a wrong secret would be one that no replica can open.
      await openRootKey(database, sealer);
      await change(database, sealer);
      return storedKeys(database);
    },
  );
  // So that the next step cannot overtake a replica that has yet to see this one.
  await sleep(KEY_REFRESH + SECOND);
  printLines(keyLines(keys));
}
