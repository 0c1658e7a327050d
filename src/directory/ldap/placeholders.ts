import { folded } from '../../accounts/identifiers.ts';
import type { DirectoryQuestion } from '../../login/records/directory.ts';

const SCOPED = ['eppn', 'subject-id', 'pairwise-id', 'eduPersonUniqueId'];

export const PLACEHOLDERS = [...SCOPED, 'identifier', 'subject', 'home'];

/** An equality, with or without a matching rule, whose value is one placeholder. */
export const COMPARISON = /\(([\w-]+(?::[\w.-]+:)?)=\{([\w-]+)\}\)/g;

export function placeholdersIn(template: string): string[] {
  return [...template.matchAll(COMPARISON)].map(([, , name = '']) => name);
}

/** Undefined if this person has none, or only one that a server could take for someone else's. */
export function valueOf(placeholder: string, question: DirectoryQuestion): string | undefined {
  const value = sentValue(placeholder, question);
  return value === undefined || foldsIntoAnother(value) ? undefined : value;
}

/** Servers normalise a value, drop what is unseen and fold spaces before they compare (RFC 4518). */
function foldsIntoAnother(value: string): boolean {
  const hasUnseen = /[\p{C}\p{Default_Ignorable_Code_Point}]|[^\S ]|^ | $| {2}/u.test(value);
  const outsideAscii = value.replace(/\p{ASCII}/gu, '');
  return hasUnseen || value !== value.normalize('NFKC') || /[A-Z]/.test(outsideAscii.toUpperCase());
}

function sentValue(placeholder: string, question: DirectoryQuestion): string | undefined {
  const { subject, home, identifiers, attributes } = question;
  if (placeholder === 'subject') return subject;
  if (placeholder === 'home') return home;
  if (placeholder === 'identifier') return identifiers[0]?.value;
  // What `identifyBy` names is not held to the home's scopes. These values all were.
  const inScope = attributes.voPersonExternalID?.map(folded) ?? [];
  return identifiers.find(({ kind, value }) => kind === placeholder && inScope.includes(value))
    ?.value;
}
