import { parsePhoneNumberFromString, type CountryCode } from 'libphonenumber-js';

export { isSupportedCountry, type CountryCode } from 'libphonenumber-js';

/**
 * The number in E.164, if it has a possible length. Whether it is also assigned is not asked:
 * that knowledge ages. A number written without a country prefix needs `country`.
 */
export function possiblePhone(text: string, country?: CountryCode): string | undefined {
  const written = text
    .normalize('NFKC')
    // Numbers copied from an address book carry invisible marks of direction.
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^(tel:|')/i, '')
    .replace(/^\(?(?:\+|00)\s*/, '+')
    .replace(/^(\+\d+\)?[\s.-]*)\(0\)/, '$1');
  const number = parsePhoneNumberFromString(written, { defaultCountry: country, extract: false });
  return number?.isPossible() && number.ext === undefined ? number.number : undefined;
}

/** Of the countries that share a prefix, the main one stands for a number that none has assigned. */
export function countryOf(e164: string): CountryCode | undefined {
  const number = parsePhoneNumberFromString(e164);
  return number?.country ?? number?.getPossibleCountries()[0];
}
