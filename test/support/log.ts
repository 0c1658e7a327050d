import { createLog } from '../../src/platform/log.ts';

export function capturedLog() {
  const lines = [];
  const log = createLog('debug', { write: (line) => lines.push(JSON.parse(line)) });
  return { log, lines };
}
