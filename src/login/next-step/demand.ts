import {
  highest,
  levelAbove,
  LEVELS,
  meets,
  MFA,
  PPT,
  UNSPECIFIED,
  type KnownClasses,
  type Level,
} from '../records/levels.ts';
import { classAskedOf } from '../policy/caller-request.ts';
import type { Comparison, LoginRequest } from '../records/login-request.ts';

export interface Choice {
  authnClass: string;
  level: Level;
  /** Given only if home named this class itself. */
  onHomesWord?: boolean;
}

/** A request's classes, comparison and `require`, boiled down. */
export interface Demand {
  /** The level to bring the user to. */
  target: Level;
  /** The first of these that is true is the answer. */
  choices: Choice[];
}

const WHEN_NOTHING_IS_ASKED: Choice[] = [
  { authnClass: MFA, level: 'mfa' },
  { authnClass: PPT, level: 'single', onHomesWord: true },
  { authnClass: UNSPECIFIED, level: 'single' },
];

/** There is none if no login could meet the request. */
export function demandOf(request: LoginRequest, classes: KnownClasses): Demand | undefined {
  const demand = asAsked(request, classes);
  return demand && request.phishable ? shortOfPhishingResistance(demand, request) : demand;
}

function shortOfPhishingResistance(demand: Demand, { service }: LoginRequest): Demand | undefined {
  const choices = demand.choices.filter(({ level }) => level !== 'phishing-resistant');
  const [wanted] = choices;
  if (!wanted || service.require === 'phishing-resistant') return undefined;
  const lowered = highest([wanted.level, service.require]);
  return { choices, target: demand.target === 'phishing-resistant' ? lowered : demand.target };
}

function asAsked(request: LoginRequest, classes: KnownClasses): Demand | undefined {
  const { require, secondFactorOnly } = request.service;
  if (secondFactorOnly) {
    const choice = classAskedOf(secondFactorOnly, request.classes);
    return choice && { target: highest([choice.level, require]), choices: [choice] };
  }
  const known = [...classes].map(([authnClass, level]) => ({ authnClass, level }));
  const listed = request.classes.flatMap((asked) =>
    known.filter(({ authnClass }) => authnClass === asked),
  );
  if (listed.length === 0) {
    const binding = request.essential && request.classes.length > 0;
    return binding ? undefined : { target: require, choices: WHEN_NOTHING_IS_ASKED };
  }
  const choices = choicesBy(request.comparison, listed, known);
  const [wanted] = request.comparison === 'better' ? choices : listed;
  return wanted && { target: highest([wanted.level, require]), choices };
}

function choicesBy(comparison: Comparison, listed: Choice[], known: Choice[]): Choice[] {
  const top = highest(listed.map(({ level }) => level));
  switch (comparison) {
    case 'exact':
    case 'minimum':
      return listed;
    case 'better':
      return known.filter(({ level }) => level === levelAbove(top));
    case 'maximum':
      return [...listed, ...known.filter(({ level }) => meets(top, level))].sort(
        (one, other) => LEVELS.indexOf(other.level) - LEVELS.indexOf(one.level),
      );
  }
}
