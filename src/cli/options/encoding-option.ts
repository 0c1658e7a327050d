import { InvalidArgumentError, Option } from 'commander';

export function encodingOption(): Option {
  return new Option(
    '--encoding <name>',
    'the code page of a file that is not UTF-8 or UTF-16',
  ).argParser((name) => {
    try {
      return new TextDecoder(name).encoding;
    } catch {
      throw new InvalidArgumentError(
        'It must be a name such as windows-1250, windows-1252 or iso-8859-2.',
      );
    }
  });
}
