import { setTimeout as sleep } from 'node:timers/promises';

const TIMEOUT = 60_000;

/** Tries until `attempt` no longer throws, for what another process brings about in its own time. */
export async function eventually<Result>(attempt: () => Result | Promise<Result>): Promise<Result> {
  const deadline = Date.now() + TIMEOUT;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
