import { isValidPhoneNumber as isMobile } from 'libphonenumber-js/mobile';
import { isUsable } from '../identifiers.ts';
import { possiblePhone, type CountryCode } from './phone-number.ts';

/** A fault completes a sentence whose subject is the cell. */
export type Reading = { value: string } | { fault: string };

const SCIENTIFIC = /^[+-]?\d([.,]\d+)?e\+\d+$|^[+-]?\d[.,]\d+e\d+$/i;
/** All but the three characters that NFC turns into ASCII, such as the Kelvin sign. */
const NORMALISABLE = /[^\u037E\u1FEF\u212A]+/g;
const ROUNDED = {
  fault: 'was rounded by a spreadsheet; format the column as text and enter it again',
};

/** Without invisible characters, and without the ="…" that makes a spreadsheet keep text as text. */
export function cleanCell(cell: string): string {
  return cell
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^="(.*)"$/, '$1')
    .replace(NORMALISABLE, (part) => part.normalize('NFC'));
}

/** A user as a home organisation names them. */
export function readUser(written: string): Reading {
  if (written === '') return { fault: 'is missing' };
  if (SCIENTIFIC.test(written)) return ROUNDED;
  if (written.includes('\uFFFD')) return { fault: 'has lost a letter to a wrong encoding' };
  if (!isUsable(written)) return { fault: 'has a control character, or more than 512 characters' };
  return { value: written };
}

/** A number in E.164. */
export function readPhone(written: string, country?: CountryCode): Reading {
  if (written === '') return { fault: 'is missing' };
  if (SCIENTIFIC.test(written)) return ROUNDED;
  // A spreadsheet takes + for the start of a formula, and may give a bare number decimals.
  const number = written.replace(/^=/, '').replace(/^(\+?\d{7,})[.,]00?$/, '$1');
  const value = possiblePhone(number, country);

  if (value !== undefined && country !== undefined && mayHaveLostItsPlus(number, value)) {
    return { fault: `could be +${number} or ${value}; write it with + and its country prefix` };
  }
  if (value !== undefined) return { value };
  return country === undefined && /^\(?(?!00)\d/.test(number)
    ? { fault: 'has no country prefix; write it with +, or give --country' }
    : { fault: 'is not a possible phone number' };
}

/** Spreadsheets drop the +, and where lengths vary the rest passes for a national number. */
function mayHaveLostItsPlus(number: string, national: string): boolean {
  const international = `+${number}`;
  return (
    /^[1-9][\d\s-]+$/.test(number) &&
    !isMobile(national) &&
    isMobile(international) &&
    possiblePhone(international) !== national
  );
}
