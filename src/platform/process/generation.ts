type Stop = () => Promise<void> | void;

/** The parts that one configuration built, from the first of them until a reload replaces them. */
export interface Generation {
  /** Aborted at the end, which may come while the parts are still being built. */
  signal: AbortSignal;
  atEnd(stop: Stop): void;
  end(): Promise<void>;
}

export function beginGeneration(): Generation {
  const ending = new AbortController();
  const stops: Stop[] = [];
  return {
    signal: ending.signal,
    atEnd: (stop) => void stops.push(stop),
    async end() {
      ending.abort();
      await Promise.all(stops.splice(0).map(async (stop) => stop()));
    },
  };
}

/** Gives the part that runs with these settings, and starts it only if none does. */
export type Keep<Part> = (generation: Generation, settings: unknown, start: () => Part) => Part;

/**
 * For parts that a reload must neither reset nor double. The old and the new configuration share
 * one whose settings are the same, and it is stopped when the last that uses it ends.
 */
export function keptParts<Part>(stop?: (part: Part) => ReturnType<Stop>): Keep<Part> {
  const running = new Map<string, { part: Part; users: number }>();
  return (generation, settings, start) => {
    generation.signal.throwIfAborted();
    const key = JSON.stringify(settings);
    const kept = running.get(key) ?? { part: start(), users: 0 };
    running.set(key, kept);
    kept.users++;
    generation.atEnd(async () => {
      if (--kept.users > 0) return;
      running.delete(key);
      await stop?.(kept.part);
    });
    return kept.part;
  };
}
