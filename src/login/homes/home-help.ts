import type { Localised } from '../../platform/pages/localised.ts';
import { Problem, type Finding, type ProblemKind } from '../../platform/problem.ts';
import { currentReference } from '../../platform/reference.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';

/** A problem that only the home organisation can mend, so its page also links to help there. */
export class SentTooLittle extends Problem {
  readonly home: HomeOrganisation;
  /** The attributes that would have helped. Names only: they go into a link. */
  readonly wanted: string[];

  constructor(
    kind: ProblemKind,
    cause: string,
    home: HomeOrganisation,
    wanted: string[],
    finding?: Finding,
  ) {
    super(kind, cause, finding);
    this.home = home;
    this.wanted = wanted;
  }
}

/** What views/parts/home-help.ejs shows. */
interface HomeHelp {
  name: Localised;
  url: string | undefined;
  email: string | undefined;
}

/** Fills in the placeholders of the REFEDS profile for errorURL. `entityId` is Stile's, to homes. */
export function homeHelp(
  { home, wanted }: Pick<SentTooLittle, 'home' | 'wanted'>,
  { entityId, now }: { entityId: string; now: number },
): HomeHelp | undefined {
  const { displayName, errorUrl, supportEmail } = home;
  if (errorUrl === undefined && supportEmail === undefined) return undefined;
  const values = new Map([
    ['ERRORURL_CODE', 'IDENTIFICATION_FAILURE'],
    ['ERRORURL_TS', String(Math.floor(now / 1000))],
    ['ERRORURL_RP', entityId],
    ['ERRORURL_TID', currentReference()],
    ['ERRORURL_CTX', wanted.join(' ')],
  ]);
  const url = errorUrl?.replace(/ERRORURL_(CODE|TS|RP|TID|CTX)/g, (placeholder) =>
    encodeURIComponent(values.get(placeholder) ?? placeholder),
  );
  return { name: displayName, url, email: supportEmail };
}
