import type { Reach } from '../../../accounts/search/reach.ts';
import { perform } from '../../../help-desk/perform.ts';
import { DAYS_RANKED, figuresOf, type Failing, type Figures } from '../counts/figures.ts';
import { WAYS } from '../counts/outcomes.ts';
import { DAYS_SHOWN, type Measure } from '../counts/tally.ts';
import { chartOf, type Chart } from '../presentation/chart.ts';
import type { Visit } from '../visit.ts';

const LABELS = {
  logins: WAYS,
  factors: ['totp', 'passkey'],
  people: ['enrolled', 'not-enrolled'],
} satisfies Partial<Record<Measure, readonly string[]>>;

interface Charts {
  chart(measure: keyof typeof LABELS): Promise<Chart>;
  failing(...which: Parameters<Figures['failing']>): Promise<(Failing & { chart: Chart })[]>;
}

/** Charts of the people whom the actor reaches, and with `homes` only of those who are there. */
export async function withCharts<Data>(
  { call }: Visit,
  draw: (charts: Charts) => Promise<Data>,
  homes?: string[],
): Promise<Data> {
  const reach = narrowed(call.actor.reach, homes);
  const { result } = await perform(call, 'search-audit', ({ transaction, at: now }) => {
    const figures = figuresOf(transaction, reach, now);
    return draw({
      chart: async (measure) =>
        chartOf(await figures.perDay(measure), LABELS[measure], { days: DAYS_SHOWN, now }),
      failing: async (...which) =>
        (await figures.failing(...which)).map((failing) => ({
          ...failing,
          chart: chartOf(failing.days, ['failed'], { days: DAYS_RANKED, now }),
        })),
    });
  });
  return result;
}

function narrowed(reach: Reach, homes: Reach): Reach {
  return homes?.filter((home) => reach?.includes(home) ?? true) ?? reach;
}
