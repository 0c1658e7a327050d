import { messageOf } from '../../platform/problem.ts';

/** Beyond this many, faults have a common cause, and naming them would only fill the memory. */
const MOST_FAULTS_NAMED = 10_000;

/** Where in the input something stands. */
export interface Place {
  /** Rises through the input. */
  position: number;
  /** Such as "line 3" or "user 12". */
  place: string;
}

export interface Fault extends Place {
  cause: string;
}

export function atLine(line: number): Place {
  return { position: line, place: `line ${line}` };
}

/** What is wrong with single rows. An import goes on to find them all, and then stores nothing. */
export class Faults {
  count = 0;
  readonly #named: Fault[] = [];

  add({ position, place }: Place, cause: string): void {
    if (++this.count <= MOST_FAULTS_NAMED) this.#named.push({ position, place, cause });
  }

  /** In the order of the input. */
  get named(): Fault[] {
    return this.#named.toSorted((one, other) => one.position - other.position);
  }

  refuseIfAny(): void {
    if (this.count > 0) throw new Refusal(this);
  }
}

export class Refusal extends Error {
  readonly faults: Faults;

  constructor(faults: Faults) {
    super('the input has faults');
    this.faults = faults;
  }
}

/** A value from a file, for a message. It starts with a space, unless there is no value. */
export function quoted(value: string): string {
  if (value === '') return '';
  return ` ${JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value)}`;
}

/** For a fault of the file as a whole. */
export function unreadable(file: string, error: unknown): Error {
  return new Error(`${file} cannot be imported: ${messageOf(error)}`, { cause: error });
}
