import assert from 'node:assert/strict';
import fc from 'fast-check';
import { MFA } from '../../src/login/records/levels.ts';

/** The levels of the factors that make each class true. */
export const CALLERS_CLASSES = {
  'urn:level2': ['mfa', 'phishing-resistant'],
  'urn:level3': ['phishing-resistant'],
};

const secondFactorOnly = {
  subjects: ['a*', 'ben'],
  // No configuration with the last one is accepted, and the next step must not rely on that.
  classes: { 'urn:level2': 'mfa', 'urn:level3': 'phishing-resistant', [MFA]: 'mfa' },
};

/** Requests for the second factor only. */
export const calls = fc.record({
  service: fc.record({
    id: fc.constantFrom('proxy', 'adfs'),
    require: fc.constantFrom('single', 'single', 'phishing-resistant'),
    secondFactorOnly: fc.constant(secondFactorOnly),
  }),
  classes: fc.shuffledSubarray(Object.keys(secondFactorOnly.classes), { minLength: 1 }),
  comparison: fc.constantFrom('exact', 'minimum', 'better', 'maximum'),
  passive: fc.constantFrom(false, false, false, true),
  subject: fc.constantFrom('ada', 'ada', 'ben', 'eve', undefined),
});

/** `facts` are what happened in this very login. */
export function checkCall({ step, request, progress, person, account, facts, settings }) {
  assert.ok(!['go-home', 'choose-home'].includes(step.kind), 'there is no home');
  assert.ok(
    step.kind !== 'impossible' || settings.strict,
    'only strict enrolment has a page for it',
  );
  assert.notEqual(step.gate?.by, 'home-mfa');
  if (step.refusal === 'unmet') {
    const { factors, canBeTexted, hasActivationCode } = account;
    assert.ok(
      !factors.length && !canBeTexted && !hasActivationCode,
      'a caller may take it for a waiver',
    );
  }
  if (step.kind !== 'answer') return;

  assert.equal(step.authnClass, request.classes[0]);
  const enough = CALLERS_CLASSES[step.authnClass];
  assert.ok(enough, 'the class is no REFEDS class');
  const { require } = request.service;
  assert.ok(
    facts.some(({ level }) => enough.includes(level) && ['single', level].includes(require)),
  );
  assert.equal(person, request.subject);
  assert.ok(!progress.cancelled);
}
