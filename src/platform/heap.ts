import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

const ROOM_FOR_NEW_OBJECTS = 30e6;
const ROOM_FOR_GARBAGE = 60e6;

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
  const percent = Math.ceil(
    (100 * ROOM_FOR_GARBAGE) / (sizes.get('old_space') ?? ROOM_FOR_GARBAGE),
  );
  setFlagsFromString(`--semi-space-growth-factor=${factor}`);
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}
