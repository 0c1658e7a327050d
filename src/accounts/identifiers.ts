import { randomBytes } from 'node:crypto';

/** The usual ways in which a home organisation names a person, the most dependable first. */
const USUAL_KINDS = [
  'subject-id',
  'pairwise-id',
  'eduPersonUniqueId',
  'persistent',
  'sub',
  'eppn',
] as const;

/** Any other attribute that the operator names in `identifyBy` is a kind of its own. */
export type IdentifierKind = (typeof USUAL_KINDS)[number] | `named:${string}`;

export interface Identifier {
  kind: IdentifierKind;
  value: string;
  /** How a `persistent` one came. Absent if it came both ways. */
  source?: 'NameID' | 'eduPersonTargetedID';
}

/** What kind of identifier an attribute or claim holds. */
export type Origin = Omit<Identifier, 'value'>;

const CASE_BLIND: IdentifierKind[] = ['subject-id', 'pairwise-id', 'eduPersonUniqueId', 'eppn'];
const SOURCES = ['NameID', 'eduPersonTargetedID', undefined] as const;

export function isUsualKind(kind: string): kind is (typeof USUAL_KINDS)[number] {
  return rankOf(kind) >= 0;
}

/** Lower is better. The operator's choice comes before all the usual kinds. */
export function rankOf(kind: string): number {
  return USUAL_KINDS.findIndex((usual) => usual === kind);
}

/**
 * As they are stored, best first. An attribute with two different values names nobody.
 * `homeIds` are the present and former entity IDs of the sender.
 */
export function rankedIdentifiers(sent: Identifier[], homeIds: string[]): Identifier[] {
  const kinds = [...new Set(sent.map(({ kind }) => kind))].sort((a, b) => rankOf(a) - rankOf(b));
  return kinds.flatMap((kind) => {
    const ofKind = sent.filter((identifier) => identifier.kind === kind);
    if (kind === 'persistent') return persistentIdentifiers(ofKind, homeIds);
    const values = ofKind.map(({ value }) => (CASE_BLIND.includes(kind) ? folded(value) : value));
    return soleValue(values).map((value) => ({ kind, value }));
  });
}

function soleValue(values: string[]): string[] {
  const distinct = [...new Set(values)];
  return distinct.length === 1 ? distinct.filter(isUsable) : [];
}

/** The NameID and eduPersonTargetedID are both kept, each as it was sent and without qualifiers. */
function persistentIdentifiers(sent: Identifier[], homeIds: string[]): Identifier[] {
  const byValue = new Map<string, Identifier>();
  for (const source of SOURCES) {
    const values = sent.filter((one) => one.source === source).map(({ value }) => value);
    const bare = soleValue(values.map((value) => unqualified(value, homeIds)));
    if (bare.length === 0) continue;
    for (const value of new Set([...values.filter(isUsable), ...bare])) {
      byValue.set(value, { kind: 'persistent', value, ...(byValue.has(value) ? {} : { source }) });
    }
  }
  return [...byValue.values()];
}

/** Some homes write `idp!sp!value`. Another party's qualifier stays: it is part of the name. */
function unqualified(value: string, homeIds: string[]): string {
  const id = homeIds.find((homeId) => value.startsWith(`${homeId}!`));
  return id === undefined ? value : value.slice(id.length + 1).replace(/^[^!]*!/, '');
}

/**
 * Trimmed and in lower case, such that nothing outside ASCII becomes an ASCII name: `trim` would
 * drop a no-break space, and `toLowerCase` would make a k of the Kelvin sign.
 */
export function folded(value: string): string {
  return value
    .replace(/^[\t-\r ]+|(?<![\t-\r ])[\t-\r ]+$/g, '')
    .replace(/[^\u212A]+/g, (part) => part.toLowerCase());
}

export function isUsable(value: string): boolean {
  return value.trim() !== '' && value.length <= 512 && !/[\p{Cc}\p{Cs}]/u.test(value);
}

/** As an identifier of the kind 'expected' is stored. Only a name with an @ is blind to case. */
export function expectedName(name: string): string {
  return name.includes('@') ? folded(name) : name;
}

/** For an account or an identity. */
export function newId(): string {
  return randomBytes(16).toString('hex');
}
