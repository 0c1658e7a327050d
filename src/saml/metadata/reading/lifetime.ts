import type { XmlElement } from 'libxml2-wasm';
import { DAY, HOUR, MINUTE, SECOND } from '../../../platform/clock.ts';
import { attribute } from '../../xml/xpath.ts';

/** How long a part of a document may be used, and how soon it should be fetched again. */
export interface Lifetime {
  validUntil?: number;
  cacheDuration?: number;
}

/** Of nested elements: an inner one can shorten the lifetime of an outer one, never lengthen it. */
export function lifetimeOf(...elements: XmlElement[]): Lifetime {
  return shortest(
    elements.map((element) => ({
      validUntil: instant(element, 'validUntil'),
      cacheDuration: duration(element, 'cacheDuration'),
    })),
  );
}

export function shortest(lifetimes: Lifetime[]): Lifetime {
  const least = (key: keyof Lifetime): number | undefined => {
    const value = lifetimes.reduce((min, one) => Math.min(min, one[key] ?? Infinity), Infinity);
    return value === Infinity ? undefined : value;
  };
  return { validUntil: least('validUntil'), cacheDuration: least('cacheDuration') };
}

const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

export function instant(element: XmlElement, name: string): number | undefined {
  const text = attribute(element, name);
  if (text === undefined) return undefined;
  const match = DATE_TIME.exec(text);
  // SAML's times are in UTC, where Date.parse would take one without a zone as local.
  const time = match ? Date.parse(match[1] ? text : `${text}Z`) : NaN;
  if (Number.isNaN(time)) throw new Error(`${name} is not a date and time`);
  return time;
}

const DURATION = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;
const UNITS = [365 * DAY, 30 * DAY, DAY, HOUR, MINUTE, SECOND];

/** A duration is only advice, so one that cannot be read is passed over. */
function duration(element: XmlElement, name: string): number | undefined {
  const match = DURATION.exec(attribute(element, name) ?? '');
  if (!match || !/\d/.test(match[0])) return undefined;
  const total = UNITS.reduce((sum, unit, n) => sum + unit * Number(match[n + 1] ?? 0), 0);
  return Number.isFinite(total) ? total : undefined;
}
