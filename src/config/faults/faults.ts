export type Path = readonly PropertyKey[];

/** A `demand` on the value completes "It must …". A `complaint` follows the path alone. */
export type Fault = { path: Path; demand: string } | { path: Path; complaint: string };

export interface Found {
  path: Path;
  value: unknown;
}

/** Looks values up by a pattern such as `services.*.name`, below a place or from the top. */
export type Find = (pattern: string, below?: Path) => Found[];

export class ConfigError extends Error {
  /** One sentence each. None holds a secret. */
  readonly faults: string[];

  constructor(source: string, faults: string[]) {
    const number = faults.length === 1 ? 'a fault' : `${faults.length} faults`;
    super([`${source} has ${number}:`, ...faults].join('\n  '));
    this.faults = faults;
  }
}

/** `written` is the configuration before variables were filled in, so their values never show. */
export function describeFault(fault: Fault, written: unknown, whole?: string): string {
  const { path } = fault;
  const place = pathText(path, whole);
  if ('complaint' in fault) return `${place} ${fault.complaint}`;
  return `${place} ${stateOf(path, valueAt(written, path))}; it must ${fault.demand}`;
}

export function pathText(path: Path, whole = 'the configuration'): string {
  const steps = path.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return /^[\w-]+$/.test(String(key))
      ? `.${String(key)}`
      : `[${withoutSecrets(JSON.stringify(key))}]`;
  });
  return steps.join('').replace(/^\./, '') || whole;
}

export function valueAt(data: unknown, path: Path): unknown {
  return path.reduce(
    (value, key): unknown => (value instanceof Object ? Reflect.get(value, key) : undefined),
    data,
  );
}

function stateOf(path: Path, value: unknown): string {
  if (value === undefined) return 'is missing';
  if (value === null || value === '') return 'is empty';
  if (Array.isArray(value)) return value.length === 0 ? 'is an empty list' : 'is a list';
  if (typeof value === 'object') return 'is a set of keys';
  if (/secret|token|password/i.test(String(path.at(-1)))) return 'is not shown here';
  const shown = withoutSecrets(JSON.stringify(value));
  return `is ${shown.length > 100 ? `${shown.slice(0, 100)}…` : shown}`;
}

/** A slip of a colon or of the indentation runs a secret into another value, or into a key. */
function withoutSecrets(quoted: string): string {
  return quoted
    .replace(/\/\/[^/]*@/, '//…@')
    .replace(/((?:secret|token|password)[\s:=]).*"$/i, '$1…"');
}
