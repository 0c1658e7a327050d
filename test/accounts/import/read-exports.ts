import { Faults } from '../../../src/accounts/import/faults.ts';
import { openTextFile } from '../../../src/accounts/import/files/text-file.ts';
import { readExports } from '../../../src/accounts/import/formats/read-exports.ts';
import { fileWith } from './exports.ts';

/** What the readers make of these files. `key` and `answer` reply to their questions. */
export async function read(contents, { key = undefined, answer = undefined, ...options } = {}) {
  const files = await Promise.all([contents].flat().map((one) => openTextFile(fileWith(one))));
  const reply = (value) => async () => value ?? Promise.reject(new Error('was asked'));
  const ask = { key: reply(key), secretEncoding: reply(answer) };
  const faults = new Faults();
  const reading = { faults, ask, now: Date.parse('2026-01-15'), ...options };
  const entries = await Array.fromAsync(readExports(files, reading));
  const tokens = entries.flatMap(({ tokens }) => tokens);
  return {
    entries,
    tokens,
    keys: tokens.map(({ key }) => key.reason ?? key),
    faults: faults.named.map(({ place, cause }) => `${place}: ${cause}`),
  };
}
