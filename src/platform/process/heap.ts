import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

const ROOM_FOR_NEW_OBJECTS = 30e6;
/** As with a large federation. Below it, collecting often would cost a tenth of a login's CPU. */
const LARGE_HEAP = 100e6;

/**
 * On a large machine V8 gives new objects 128 MB and lets garbage reach three times the live heap,
 * which doubles a server's memory for a few per cent of its CPU. Its limits can be set only on
 * Node's command line, which is not Stile's to write, but how it grows can be set at any time.
 */
export function keepHeapSmall(): void {
  new PerformanceObserver(steerGrowth).observe({ type: 'gc' });
}

function steerGrowth(): void {
  const sizes = new Map(getHeapSpaceStatistics().map((one) => [one.space_name, one.space_size]));
  const factor = (sizes.get('new_space') ?? 0) < ROOM_FOR_NEW_OBJECTS ? 2 : 1;
  const percent = (sizes.get('old_space') ?? 0) < LARGE_HEAP ? 100 : 8;
  setFlagsFromString(`--semi-space-growth-factor=${factor}`);
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}
