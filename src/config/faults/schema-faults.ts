import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import type { Fault, Path } from './faults.ts';

const SHAPES: Record<string, string> = {
  string: 'be one value',
  array: 'be a list, in [brackets] or with a dash before each entry',
  object: 'be a set of keys, each as `key: value`',
  record: 'be a set of keys, each as `key: value`',
};

/** Stile's words for the issues that the schema has none of its own for. */
export function wordIssue(issue: z.core.$ZodRawIssue): string {
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject) {
    return Object.keys(issue.inst.shape).join(', ');
  }
  if (issue.code === 'invalid_value') return `be one of ${issue.values.map(String).join(', ')}`;
  if (issue.code === 'too_small') return 'have at least one entry';
  if (issue.input === undefined) return 'be given';
  if (issue.input === null) return 'have a value, or be left out';
  return SHAPES[issue.code === 'invalid_type' ? issue.expected : 'string'] ?? 'be one value';
}

export function faultsOf(issues: z.core.$ZodIssue[], above: Path = []): Fault[] {
  return issues.flatMap((issue): Fault[] => {
    const path = [...above, ...issue.path];
    if (issue.code === 'unrecognized_keys') {
      const known = issue.message.split(', ');
      return issue.keys.map((key) => ({ path: [...path, key], complaint: unknownKey(key, known) }));
    }
    // Of a choice of forms, the one that was meant is the one whose faults lie inside it.
    const meant =
      issue.code === 'invalid_union' && issue.errors.find((form) => form.some(isInside));
    return meant ? faultsOf(meant, path) : [{ path, demand: issue.message }];
  });
}

function isInside({ path, code }: z.core.$ZodIssue): boolean {
  return path.length > 0 || code === 'unrecognized_keys';
}

function unknownKey(key: string, known: string[]): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[_-]/g, '');
  const [nearest] = known
    .map((name) => ({ name, edits: distance(plain(key), plain(name)) }))
    .filter(({ edits }) => edits <= Math.min(3, Math.ceil(key.length / 3)))
    .sort((one, other) => one.edits - other.edits);
  return nearest
    ? `is not a key; did you mean ${nearest.name}?`
    : `is not a key; the keys here are ${known.join(', ')}`;
}
