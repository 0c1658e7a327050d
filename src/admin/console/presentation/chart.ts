import { dayOf } from '../../../accounts/identities/visits.ts';
import { DAY } from '../../../platform/clock.ts';
import type { DayCount } from '../counts/figures.ts';

/** Stacked bars, one a day. Heights are percentages of `top`, from the bottom. */
export interface Chart {
  labels: readonly string[];
  /** A round number that no bar exceeds. */
  top: number;
  total: number;
  /** In the order of the labels, as are the pieces of a bar. */
  totals: number[];
  bars: { day: number; total: number; pieces: Piece[] }[];
}

interface Piece {
  label: string;
  count: number;
  from: number;
  height: number;
}

export function chartOf(
  counts: DayCount[],
  labels: readonly string[],
  { days, now }: { days: number; now: number },
): Chart {
  const columns = Array.from({ length: days }, (_, index) => {
    const day = dayOf(now) - (days - 1 - index) * DAY;
    const ofDay = counts.filter((count) => count.day === day);
    const values = labels.map((label) => ofDay.find((one) => one.label === label)?.count ?? 0);
    return { day, values, total: sum(values) };
  });
  const top = roundedUp(Math.max(...columns.map(({ total }) => total)));
  const totals = labels.map((_, index) => sum(columns.map(({ values }) => values[index] ?? 0)));

  const bars = columns.map(({ day, values, total }) => ({
    day,
    total,
    pieces: values.map((count, index) => ({
      label: labels[index] ?? '',
      count,
      from: (100 * sum(values.slice(0, index))) / top,
      height: (100 * count) / top,
    })),
  }));
  return { labels, top, total: sum(totals), totals, bars };
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** To a number whose half is whole and round too. */
function roundedUp(highest: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(highest, 1)));
  const steps = [1, 2, 3, 4, 6, 8, 10].map((step) => step * power);
  return steps.find((step) => step >= highest && step % 2 === 0) ?? highest;
}
