import { readFileSync } from 'node:fs';
import { messageOf } from '../../platform/problem.ts';
import { decodeText } from '../../platform/text/text-encoding.ts';
import type { Fault, Path } from '../faults/faults.ts';

/** `NAME`, or what the file named by `NAME_FILE` holds. An empty value counts as none. */
export function readVariable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const [value, file] = [env[name], env[`${name}_FILE`]];
  if (value && file) throw new Error(`both ${name} and ${name}_FILE are set`);
  if (!file) return value || undefined;
  try {
    return decodeText(readFileSync(file)).text.replace(/\n+$/, '') || undefined;
  } catch (error) {
    throw new Error(`${name}_FILE cannot be read (${messageOf(error)})`, { cause: error });
  }
}

/** Works on parsed values, so that nothing in a variable is ever read as YAML. */
export function fillVariables(
  written: unknown,
  env: NodeJS.ProcessEnv,
): { data: unknown; faults: Fault[] } {
  const faults: Fault[] = [];

  function valueOf(name: string, path: Path): string {
    const complain = (complaint: string): string => {
      faults.push({ path, complaint });
      return '';
    };
    if (!/^[a-z_]\w*$/i.test(name))
      return complain('has a ${…} that holds no plain name; write $${ for the text ${');
    try {
      return (
        readVariable(env, name) ??
        complain(`needs the variable ${name} or ${name}_FILE, but neither has a value`)
      );
    } catch (error) {
      return complain(`needs the variable ${name}, but ${messageOf(error)}`);
    }
  }

  function fill(value: unknown, path: Path): unknown {
    if (typeof value === 'string') {
      return value.replace(/\$\$\{|\$\{([^}]*)\}/g, (_, name?: string) =>
        name === undefined ? '${' : valueOf(name, path),
      );
    }
    if (Array.isArray(value)) return value.map((entry, index) => fill(entry, [...path, index]));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, entry]) => [key, fill(entry, [...path, key])]),
    );
  }

  return { data: fill(written, []), faults };
}
