const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Hears the first signal and swallows the rest, since Ctrl-C under npm arrives twice. Returns the
 * function that stops listening.
 */
export function onStopSignal(stop: (signal: NodeJS.Signals) => void): () => void {
  let heard = false;
  const listener = (signal: NodeJS.Signals): void => {
    if (!heard) stop(signal);
    heard = true;
  };
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
  return () => STOP_SIGNALS.forEach((signal) => process.off(signal, listener));
}
