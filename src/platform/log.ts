import { levels, pino, type DestinationStream, type Logger } from 'pino';
import { currentConcerns, currentReference } from './reference.ts';

export type Log = Logger;

/** The client's address is only for what went wrong. */
function requestFields(level: number): object {
  const { service, home, address } = currentConcerns();
  const isTrouble = level >= (levels.values.warn ?? 0);
  return {
    reference: currentReference(),
    service: service?.name,
    home: home?.name,
    address: isTrouble ? address : undefined,
  };
}

/** One JSON object a line. Never give it a secret, a code or a phone number. */
export function createLog(level: string, destination?: DestinationStream): Log {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: (_fields, level) => requestFields(level),
      // Libraries hang requests, rows and tokens on their errors; none of that is written.
      serializers: {
        err: (error: unknown) => (error instanceof Error ? error.stack : String(error)),
      },
    },
    destination,
  );
}
