import { InvalidArgumentError, Option } from 'commander';
import { isSupportedCountry, type CountryCode } from '../../accounts/values/phone-number.ts';

export function countryOption(): Option {
  return new Option('--country <code>', 'the country of numbers that have no prefix').argParser(
    (given): CountryCode => {
      const code = given.toUpperCase();
      if (isSupportedCountry(code)) return code;
      throw new InvalidArgumentError('It must be a country code of two letters, such as CZ or GB.');
    },
  );
}
