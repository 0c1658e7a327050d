import type { Command } from 'commander';
import type { HomeRules } from '../../accounts/identities/arrival.ts';
import type { Operation } from '../../accounts/operation.ts';
import { createSealer, type Sealer } from '../../platform/keys/sealer.ts';
import { configOf } from '../config-option.ts';
import { withExistingDatabase } from '../storage.ts';
import { printJson, printLines } from '../terminal.ts';
import { homeNamed } from './idp-option.ts';
import { operationIn } from './operator.ts';
import type { Report } from './user-report.ts';

export interface Desk {
  scope: string;
  sealer: Sealer;
  /** What `--idp` names. */
  home: HomeRules | undefined;
  /** What `--into-idp` names. */
  intoHome: HomeRules | undefined;
}

/** Does the work in one transaction, and prints its report once that is committed. */
export async function withOperation(
  command: Command,
  work: (operation: Operation, desk: Desk) => Promise<Report>,
  withDatabase = withExistingDatabase,
): Promise<void> {
  const config = configOf(command);
  const { idp, intoIdp, json } = command.opts<{ idp?: string; intoIdp?: string; json?: boolean }>();
  const report = await withDatabase(config, async (database, { secret, previousSecret }) => {
    const desk = {
      scope: config.scope,
      sealer: createSealer(secret, previousSecret),
      home: idp === undefined ? undefined : await homeNamed(config, database, idp),
      intoHome: intoIdp === undefined ? undefined : await homeNamed(config, database, intoIdp),
    };
    return database.transaction((transaction) => work(operationIn(transaction), desk));
  });
  if (json) printJson(report.json);
  else printLines(report.lines);
}
