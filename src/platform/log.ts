import { pino, type DestinationStream, type Logger } from 'pino';
import { currentReference } from './reference.ts';

export type Log = Logger;

/** One JSON object a line. Never give it a secret, a code or a phone number. */
export function createLog(level: string, destination?: DestinationStream): Log {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: () => ({ reference: currentReference() }),
      // Libraries hang requests, rows and tokens on their errors; none of that is written.
      serializers: {
        err: (error: unknown) => (error instanceof Error ? error.stack : String(error)),
      },
    },
    destination,
  );
}
