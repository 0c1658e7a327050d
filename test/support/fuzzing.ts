import fc from 'fast-check';

/**
 * The same few cases in every run. FUZZ_SEED gives others, and with FUZZ_SECONDS they keep coming
 * for that long.
 */
export function* fuzzCases<Case>(arbitrary: fc.Arbitrary<Case>, count: number): Generator<Case> {
  const seed = Number(process.env.FUZZ_SEED ?? 1);
  const end = Date.now() + 1000 * Number(process.env.FUZZ_SECONDS ?? 0);
  const batch = (round: number) =>
    fc.sample(arbitrary, { seed: seed * 100_003 + round, numRuns: count, unbiased: true });
  yield* batch(0);
  for (let round = 1; Date.now() < end; round++) {
    for (const one of batch(round)) if (Date.now() < end) yield one;
  }
}
