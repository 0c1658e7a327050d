import type { Verdict } from '../../login/records/release.ts';
import type { ExplainedRelease } from '../../help-desk/explain/release.ts';

const HOME_VALUES = {
  options: "Home's values are those of --attribute.",
  session: "Home's values are those of the user's latest session.",
  nowhere:
    "Home's values are not known outside a session. Suppose some with --attribute NAME=VALUE.",
};

const SOURCES = { home: 'home', directory: 'the directory' };

export function releaseReport(release: ExplainedRelease): string[] {
  const { homeValuesFrom, knownBy, subject, username, admittedBy = [], bar, verdicts } = release;
  const withheld = verdicts.filter(({ released }) => !released);
  return [
    '',
    HOME_VALUES[homeValuesFrom],
    ...admittedBy.map(
      ({ name, value, source }) => `Allowed by ${name} ${value}, from ${SOURCES[source]}.`,
    ),
    bar
      ? `The service gets nothing, since ${bar.reason}. Otherwise it would get:`
      : 'The service gets:',
    `  As the subject, ${knownBy}${subject === undefined ? '' : `: ${subject}`}`,
    ...(username === undefined ? [] : [`  As preferred_username: ${username}`]),
    ...release.sent.flatMap((sent) => [
      `  ${sent.name}${sent.as === sent.name ? '' : `, as ${sent.as}`}`,
      ...valueLines(sent, verdicts),
    ]),
    ...(withheld.length > 0 ? ['It does not get:'] : []),
    ...withheld.map((verdict) => `  ${verdict.name} ${described(verdict)}`),
  ];
}

function valueLines(
  { name, constant, issuedByStile }: ExplainedRelease['sent'][number],
  verdicts: Verdict[],
): string[] {
  if (issuedByStile) return ['    an identifier that Stile makes'];
  if (constant) return constant.map((value) => `    ${value} (a constant)`);
  const values = verdicts.filter((verdict) => verdict.released && verdict.name === name);
  return values.length > 0
    ? values.map((verdict) => `    ${described(verdict)}`)
    : ['    no value'];
}

function described({ value, source, why }: Verdict): string {
  return `${value} (from ${SOURCES[source]}; ${why})`;
}
