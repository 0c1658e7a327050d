import { directoryOf } from '../../config/sections/directory.ts';
import type { Config } from '../../config/schema.ts';
import { openDirectory } from '../../directory/directory.ts';
import * as login from '../../help-desk/explain/explanation.ts';
import { knownClasses } from '../../login/records/levels.ts';
import type { Database } from '../../platform/database.ts';
import { reachableBy } from '../../stepup/sms/texts.ts';
import { partiesNamed } from './parties.ts';

export interface Question extends login.Question {
  service: string;
  idp?: string;
}

export interface Explanation extends Omit<login.Explanation, 'directory'> {
  /** What came of asking it, if there is one. */
  directory?: string;
}

const SAID = {
  known: 'knows the user',
  unknown: 'does not know the user',
  failed: 'failed',
  'no-user': 'was not asked: name a --user who has logged in at this home',
  'other-home': 'was not asked: this home is not in directory.homes',
};

export async function explain(
  config: Config,
  database: Database | undefined,
  question: Question,
): Promise<Explanation> {
  const parties = await partiesNamed(config, database, question);
  const clock = Date.now;
  const warnings: string[] = [];
  const log = { warn: ({ cause }: { cause: string }) => warnings.push(cause) };
  const directory = directoryOf(config);
  const setting = {
    database,
    clock,
    scope: config.scope,
    classes: knownClasses(config.phishingResistant),
    canText: reachableBy(config.sms),
    directory: directory && (await openDirectory(directory, { clock, log })),
    strictEnrolment: config.enrolment.strict,
    attributes: config.attributes,
  };
  const explanation = await login.explain(setting, parties, question);
  const said = explanation.directory && [SAID[explanation.directory], ...warnings].join('; ');
  return { ...explanation, directory: said };
}
