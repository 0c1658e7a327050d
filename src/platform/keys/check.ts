import { DAY } from '../clock.ts';
import type { Queries } from '../database.ts';
import { messageOf } from '../problem.ts';
import { daysLeft } from './certificate.ts';
import { countSealedOtherwise } from './reseal.ts';
import { readRootKey } from './root-key.ts';
import type { Sealer } from './sealer.ts';
import { storedKeys, unsealKey } from './stored-keys.ts';

/** Time enough for a rollover through a federation, and too long for one to be left half done. */
const ROLLOVER_DAYS = 60;

/** Throws if the secret is wrong. Changes nothing. */
export async function checkKeys(
  queries: Queries,
  sealer: Sealer,
  now: number,
): Promise<{ state: string; faults: string[]; warnings: string[] }> {
  const faults: string[] = [];
  const warnings: string[] = [];
  if (!(await readRootKey(queries, sealer))) {
    return { state: 'the first start will make them', faults, warnings };
  }

  const keys = await storedKeys(queries);
  for (const key of keys) {
    const name = `the ${key.state} ${key.use} key`;
    try {
      unsealKey(sealer, key);
    } catch (error) {
      faults.push(`${name} does not open: ${messageOf(error)}`);
    }
    const days = daysLeft(key.certificate, now);
    if (key.state !== 'former' && days < ROLLOVER_DAYS) {
      // Most peers go by the key alone, so logins may well go on.
      warnings.push(
        `the certificate of ${name} ${days < 0 ? 'has expired' : `expires in ${days} days`}`,
      );
    }
    if (key.state !== 'active' && now - key.since > ROLLOVER_DAYS * DAY) {
      warnings.push(`${name} has waited over ${ROLLOVER_DAYS} days for "stile keys rotate"`);
    }
  }

  const behind = await countSealedOtherwise(queries, sealer);
  if (behind > 0 && sealer.previousMark) {
    warnings.push(`values not yet under STILE_SECRET: ${behind}; the next start reseals them`);
  } else if (behind > 0) {
    faults.push(
      `values under another secret: ${behind}; start once with it in STILE_PREVIOUS_SECRET`,
    );
  }
  return { state: `${keys.length} stored`, faults, warnings };
}
