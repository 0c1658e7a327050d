import { randomBytes } from 'node:crypto';

/** The ways a home organisation names a person, the most dependable first. */
export const IDENTIFIER_KINDS = [
  'named',
  'subject-id',
  'pairwise-id',
  'eduPersonUniqueId',
  'persistent',
  'sub',
  'eppn',
] as const;

/** `persistent` is a persistent NameID or eduPersonTargetedID; `named` is the operator's choice. */
export type IdentifierKind = (typeof IDENTIFIER_KINDS)[number];

export interface Identifier {
  kind: IdentifierKind;
  value: string;
}

const CASE_BLIND: IdentifierKind[] = ['subject-id', 'pairwise-id', 'eduPersonUniqueId', 'eppn'];

/** At most one of each kind, best first. A kind with two different values names nobody. */
export function rankedIdentifiers(sent: Identifier[]): Identifier[] {
  return IDENTIFIER_KINDS.flatMap((kind) => {
    const values = sent
      .filter((identifier) => identifier.kind === kind)
      .map(({ value }) => (CASE_BLIND.includes(kind) ? value.trim().toLowerCase() : value));
    const [value, ...others] = new Set(values);
    return value !== undefined && others.length === 0 && isUsable(value) ? [{ kind, value }] : [];
  });
}

export function isUsable(value: string): boolean {
  return value.trim() !== '' && value.length <= 512 && !/[\p{Cc}\p{Cs}]/u.test(value);
}

/** As an identifier of the kind 'expected' is stored. Only a name with an @ is blind to case. */
export function expectedName(name: string): string {
  return name.includes('@') ? name.toLowerCase() : name;
}

export function newAccountId(): string {
  return randomBytes(16).toString('hex');
}
