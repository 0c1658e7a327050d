import { ScureBase32Plugin } from 'otplib';
import type { z } from 'zod';
import { isUsable } from '../../identifiers.ts';
import { quoted } from '../faults.ts';
import { BadEntry } from './entry.ts';

type Encoding = 'hex' | 'base32' | 'base64';

const base32 = new ScureBase32Plugin();

/** Buffer.from stops in silence at what it cannot decode. `base64` is either alphabet. */
const WELL_FORMED: Record<Encoding, RegExp> = {
  hex: /^(?:[0-9a-f]{2})+$/i,
  base32: /^[a-z2-7]+=*$/i,
  base64: /^(?=.)(?:[\w+/-]{4})*(?:[\w+/-]{2}(?:==)?|[\w+/-]{3}=?)?$/,
};

export function decoded(text: string, encoding: Encoding): Buffer | undefined {
  if (text.length > 100_000 || !WELL_FORMED[encoding].test(text)) return undefined;
  if (encoding !== 'base32') return Buffer.from(text, encoding);
  try {
    return Buffer.from(base32.decode(text.toUpperCase()));
  } catch {
    return undefined;
  }
}

export function bytesOf(what: string, text: string | undefined, encoding: Encoding): Buffer {
  if (!text) throw new BadEntry(`the ${what} is missing`);
  const bytes = decoded(text.replace(/\s/g, ''), encoding);
  if (!bytes) throw new BadEntry(`the ${what} is not ${encoding}`);
  return bytes;
}

export function numberOf(what: string, text: string | number | undefined, usual: number): number {
  if (text === undefined || text === '') return usual;
  if (/^[+-]?\d{1,15}(\.\d+)?$/.test(String(text))) return Number(text);
  throw new BadEntry(`the ${what}${quoted(String(text))} is not a number`);
}

export function counterOf(text: string | number | undefined): number {
  const counter = numberOf('counter', text, 0);
  if (Number.isInteger(counter) && counter >= 0) return counter;
  throw new BadEntry(`the counter ${counter} is not a count`);
}

export function nameOf(what: string, text: string | undefined): string {
  if (!text?.trim()) throw new BadEntry(`the ${what} is missing`);
  if (isUsable(text) && !text.includes('\uFFFD')) return text.trim();
  throw new BadEntry(`the ${what}${quoted(text)} has a broken character, or more than 512`);
}

/** Undefined if no time is given. One without a zone is taken for UTC. */
export function timeOf(what: string, text: string | undefined): number | undefined {
  if (!text) return undefined;
  const [, date, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+))?(Z|[+-]\d\d:?\d\d)?$/.exec(text) ?? [];
  const parsed = date === undefined ? NaN : Date.parse(`${date}T${time}${zone}`);
  if (Number.isNaN(parsed))
    throw new BadEntry(`the ${what}${quoted(text)} is not an ISO 8601 time`);
  return parsed;
}

/** Names the first field that is amiss, and not its value. */
export function shaped<Shape>(what: string, schema: z.ZodType<Shape>, value: unknown): Shape {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const field = result.error.issues[0]?.path.join('.');
  throw new BadEntry(field ? `the ${what} has no usable ${field}` : `this is no ${what}`);
}
