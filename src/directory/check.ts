import type { DirectoryQuestion } from '../login/records/directory.ts';
import { messageOf } from '../platform/problem.ts';
import { openDirectory, type DirectorySettings } from './directory.ts';

const NOBODY = 'stile-check@stile.invalid';

/** With every kind that a filter can name, so that any filter leads to a search. */
const ABOUT_NOBODY: DirectoryQuestion = {
  subject: NOBODY,
  home: 'https://stile.invalid',
  identifiers: [
    { kind: 'subject-id', value: NOBODY },
    { kind: 'pairwise-id', value: NOBODY },
    { kind: 'eduPersonUniqueId', value: NOBODY },
    { kind: 'eppn', value: NOBODY },
  ],
  service: 'stile-check',
  attributes: { voPersonExternalID: [NOBODY] },
};

interface Report {
  source: string;
  state?: string;
  faults: string[];
  warnings: string[];
}

/** For `stile check`: asks about a person who does not exist. */
export async function checkDirectory(settings: DirectorySettings): Promise<Report> {
  const source = 'directory';
  const warnings: string[] = [];
  const answer = await openDirectory(settings, {
    clock: Date.now,
    log: { warn: ({ cause }) => warnings.push(cause) },
  }).then(
    (directory) => directory.ask(ABOUT_NOBODY),
    (error: unknown) => ({ kind: 'failed' as const, cause: messageOf(error) }),
  );
  if (answer.kind === 'failed') return { source, faults: [answer.cause], warnings: [] };

  if (answer.kind === 'known') {
    const gives = answer.phone ?? Object.values(answer.attributes).find((list) => list?.length);
    if (gives) warnings.push(`it gives attributes or a phone for ${NOBODY}, who does not exist`);
  }
  const state =
    answer.kind === 'known'
      ? 'it answers'
      : 'it answers that a made-up person is unknown; try a real one with `stile explain --user`';
  return { source, state, faults: [], warnings };
}
