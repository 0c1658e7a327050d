/** Background work: runs never overlap, a failed one is reported, and none keeps the process alive. */
export function repeat(
  pause: number,
  work: () => Promise<void>,
  report: (error: unknown) => void,
): { stop(): void } {
  let stopped = false;
  const timer = setTimeout(() => {
    void work()
      .catch((error: unknown) => stopped || report(error))
      .finally(() => stopped || timer.refresh());
  }, pause).unref();

  return {
    stop() {
      stopped = true;
      clearTimeout(timer);
    },
  };
}
