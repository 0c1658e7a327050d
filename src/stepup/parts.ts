import type { LoginParts } from '../login/pipeline/parts.ts';
import type { FactorKind } from './factors/factor-kind.ts';
import type { Texts } from './sms/texts.ts';

/** What the step-up pages and the account page work with. */
export interface StepUpParts extends LoginParts {
  /** What the operator calls this Stile. */
  name: string;
  /** In the order in which they are offered. */
  kinds: FactorKind[];
  texts: Texts;
}
