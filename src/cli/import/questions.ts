import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import type { Questions } from '../../accounts/import/formats/entry.ts';
import { decodeText } from '../../platform/text/text-encoding.ts';

/** A key never comes from an argument, which other users of the machine can see. */
export function questions(keyFile: string | undefined): Questions {
  const key = keyFile && decodeText(readFileSync(keyFile)).text.replace(/\n+$/, '');
  return {
    async key(what) {
      if (key !== undefined) return key;
      if (!process.stdin.isTTY) throw new Error(`it is encrypted; put ${what} in --key-file`);
      return prompt(`Enter ${what}: `, { hidden: true });
    },
    async secretEncoding() {
      const doubt = 'its keys can be read both as hex and, if it was made with --b32, as base32';
      if (!process.stdin.isTTY) throw new Error(`${doubt}; give --secret-encoding`);
      for (;;) {
        const answer = (await prompt(`Of this file, ${doubt}.\nType hex or base32: `)).trim();
        if (answer === 'hex' || answer === 'base32') return answer;
      }
    },
  };
}

async function prompt(question: string, { hidden = false } = {}): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const output = hidden ? nowhere : process.stderr;
  const terminal = createInterface({ input: process.stdin, output, terminal: true });
  const closed = new AbortController();
  terminal.on('close', () => closed.abort());
  if (hidden) process.stderr.write(question);
  try {
    return await terminal.question(question, { signal: closed.signal });
  } catch (error) {
    throw new Error('the question was not answered', { cause: error });
  } finally {
    terminal.close();
    if (hidden) process.stderr.write('\n');
  }
}
