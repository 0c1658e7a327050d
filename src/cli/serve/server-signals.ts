import { isatty } from 'node:tty';

const STANDARD_OUTPUT = 1;

export interface ServerSignals {
  stop: Promise<NodeJS.Signals>;
  /** Calls `reload` for each SIGHUP, one at a time. Those that come meanwhile make one call more. */
  onHangUp(reload: () => Promise<void>): void;
}

/**
 * Listens until the process ends, so that neither a SIGHUP during the start nor a second Ctrl-C
 * during the stop can kill it.
 */
export function listenForSignals(): ServerSignals {
  const hadTerminal = isatty(STANDARD_OUTPUT);
  let reload: (() => Promise<void>) | undefined;
  let asked = false;
  let busy = false;

  async function reloadWhileAsked(): Promise<void> {
    if (busy) return;
    busy = true;
    while (asked && reload) {
      asked = false;
      await reload();
    }
    busy = false;
  }

  let stopping = false;
  const stop = new Promise<NodeJS.Signals>((resolve) => {
    function stopOn(signal: NodeJS.Signals): void {
      stopping = true;
      reload = undefined;
      resolve(signal);
    }
    process.on('SIGINT', stopOn).on('SIGTERM', stopOn);
    process.on('SIGHUP', (signal) => {
      // The signal's older meaning: the terminal was closed, and the log has nowhere to go.
      if (hadTerminal && !isatty(STANDARD_OUTPUT)) stopOn(signal);
      asked = true;
      void reloadWhileAsked();
    });
  });

  return {
    stop,
    onHangUp(action) {
      if (!stopping) reload = action;
      void reloadWhileAsked();
    },
  };
}
