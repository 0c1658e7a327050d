import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

const ENOUGH_FOR_NEW_OBJECTS = 30e6;

/**
 * On a large machine V8 gives new objects 128 MB and lets garbage reach three times the live heap,
 * which buys a login nothing. Its limits can be set only on Node's command line, which is not
 * Stile's to write, but how it grows can be set at any time.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=25');
  new PerformanceObserver(() => {
    const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    const mayGrow = (space?.space_size ?? 0) < ENOUGH_FOR_NEW_OBJECTS;
    setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
  }).observe({ type: 'gc' });
}
