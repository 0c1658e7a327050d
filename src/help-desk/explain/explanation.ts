import { enrolmentFactsOf, NO_ENROLMENT_FACTS } from '../../accounts/enrolment/strict-enrolment.ts';
import { MFA, PHISHING_RESISTANT, PPT, type Level } from '../../login/records/levels.ts';
import type { Comparison, LoginRequest, Service } from '../../login/records/login-request.ts';
import { factorOptionsOf } from '../../login/pipeline/factor-options.ts';
import { NO_FACTOR_OPTIONS, type FactorOptions } from '../../login/next-step/situation.ts';
import type { Step } from '../../login/next-step/step.ts';
import { simulateLogin } from '../../login/pipeline/simulation.ts';
import { consult, type Consultation } from './directory.ts';
import { explainRelease, supposedAttributes, type ExplainedRelease } from './release.ts';
import type { Parties, Setting } from './setting.ts';

export interface Question {
  class: string[];
  comparison: Comparison;
  essential: boolean;
  forced: boolean;
  passive: boolean;
  /** What a caller would send as its subject. */
  user?: string;
  attribute: string[];
}

export interface Explanation {
  service: Pick<Service, 'name' | 'protocol' | 'require'>;
  asked: string[];
  home: string;
  user: FactorOptions & { identifier?: string };
  /** What came of asking it, if there is one. */
  directory?: Consultation['outcome'];
  /** One for each level that home could answer with. */
  cases: { homeSignals: Level; steps: Step[] }[];
  release: ExplainedRelease;
}

const SHORT_NAMES = new Map([
  ['mfa', MFA],
  ['phr', PHISHING_RESISTANT],
  ['ppt', PPT],
]);

export async function explain(
  setting: Setting,
  parties: Parties,
  question: Question,
): Promise<Explanation> {
  const { database, classes, canText, scope } = setting;
  const { service, home, accountId } = parties;
  const supposed = await supposedAttributes(setting, parties, question.attribute);
  const directory = await consult(setting, parties, supposed.attributes);
  const release = await explainRelease(setting, parties, supposed, directory?.answer);
  // Without home's values, a bar for the lack of them would hide the steps that were asked about.
  const restsOnDirectory =
    directory?.answer && release.bar?.kind === 'not-allowed' && !service.homes;
  const bar = supposed.from === 'nowhere' && !restsOnDirectory ? undefined : release.bar;
  const now = setting.clock();
  const stored =
    database && accountId
      ? await factorOptionsOf(database, accountId, canText, now)
      : NO_FACTOR_OPTIONS;
  const factorOptions = { ...stored, canBeTexted: directory?.canBeTexted ?? stored.canBeTexted };
  if (setting.strictEnrolment) {
    factorOptions.strict =
      database && accountId ? await enrolmentFactsOf(database, accountId) : NO_ENROLMENT_FACTS;
  }
  const request = requestOf(question, service);
  const levels =
    home.policy.mfa.trust && !service.secondFactorOnly
      ? [...new Set(classes.values())].reverse()
      : [];

  return {
    service: { name: service.name, protocol: service.protocol, require: service.require },
    asked: request.classes,
    home: home.name,
    user: { identifier: accountId && `${accountId}@${scope}`, ...factorOptions },
    directory: directory?.outcome,
    cases: [...new Set<Level>(['single', ...levels])].map((homeLevel) => ({
      homeSignals: homeLevel,
      steps: simulateLogin({
        request,
        classes,
        home,
        homeLevel,
        factorOptions,
        now,
        directory: directory?.answer,
        release: bar && release,
      }),
    })),
    release,
  };
}

function requestOf(question: Question, service: Service): LoginRequest {
  const asked = question.class.flatMap((classes) => classes.split(/[\s,]+/)).filter(Boolean);
  return {
    service,
    classes: asked.map((name) => SHORT_NAMES.get(name.toLowerCase()) ?? name),
    comparison: question.comparison,
    essential: service.protocol === 'saml' || question.essential,
    forced: question.forced,
    passive: question.passive,
    subject: service.secondFactorOnly && question.user,
    homeHints: [],
    languages: [],
    reply: '',
  };
}
