import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');
const read = (pattern: string) =>
  globSync(pattern, { cwd: ROOT })
    .map((file) => readFileSync(join(ROOT, file), 'utf8'))
    .join('\n');
const found = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, part]) => part);
const quotedIn = (files: string, where: RegExp) =>
  found(read(files), where).flatMap((text) => found(text, /'([\w-]+)'/g));

const FACTORS = quotedIn('src/stepup/factors/*.ts', /^ {4}name: (.+)/gm);
const BARS = quotedIn('src/login/records/release.ts', /kind: ([^;]+)/g);
const HOLDS = quotedIn('src/login/next-step/step.ts', /; hold: ([^;]+)/g);

/** What can fill the gap of each key that is put together, read from where it is decided. */
const FILLINGS = {
  'account.*': quotedIn('views/account/account.ejs', /which of (.+)/g),
  'account.login-*': quotedIn('src/stepup/account/overview.ts', /result: (.+)/g),
  'barred.*.advice': BARS,
  'barred.*.title': BARS,
  'cannot-link.*': quotedIn('src/login/next-step/step.ts', /LinkObstacle =([^;]+)/g),
  'challenge.use-*': FACTORS,
  'choose.*': FACTORS,
  'directory.*.advice': HOLDS,
  'directory.*.title': HOLDS,
  'factor.*': FACTORS,
  'fault.*': [
    ...quotedIn('src/stepup/fault.ts', /\| (.+)/g),
    ...quotedIn('src/oidc/provider/device/guesses.ts', /type WrongCode = (.+)/g),
    ...quotedIn('src/platform/sms/sms-sender.ts', /SmsFailure =([^;]+)/g).map(
      (why) => `sms-${why}`,
    ),
  ],
  'notice.*': [
    ...quotedIn('src/stepup/account/overview.ts', /DONE = ([^;]+)/g),
    ...quotedIn('src/notices/events.ts', /(?: TOLD = |\? event : )([^;]+)/g),
  ],
  'mail.by-*': quotedIn('src/notices/notice.ts', /actorKind: (.+)/g),
  'passkey.*': quotedIn('views/parts/passkey-form.ejs', /trouble of (.+)/g),
  'problem.*.advice': problemKinds(),
  'problem.*.title': problemKinds(),
  'sms.*': quotedIn('src/stepup/sms/sms-codes.ts', /purpose: ('.+);/g),
};

function problemKinds() {
  return found(read('src/platform/problem.ts'), /^ {2}'?([\w-]+)'?: \d{3},/gm);
}

/** The keys that views and sources pass to a translator. */
export function keysInUse() {
  const code = read('views/**/*.ejs') + read('src/**/*.ts');
  const firstArguments = found(code, /(?:\bt|words\(res\))\(\s*(`[^`]+`|[^,)]+)/g);
  return new Set(firstArguments.flatMap(keysIn));
}

function keysIn(argument: string) {
  if (!argument.startsWith('`')) return found(argument, /(?:^|[?:]\s+)'([^']+)'/g);
  const pattern = argument.slice(1, -1).replace(/\$\{.+\}/, '*');
  if (!FILLINGS[pattern]) throw new Error(`say in FILLINGS what can fill ${pattern}`);
  return FILLINGS[pattern].map((filling) => pattern.replace('*', filling));
}
