import { folded } from '../../accounts/identifiers.ts';
import type { DirectoryQuestion } from '../../login/records/directory.ts';

const SCOPED = ['eppn', 'subject-id', 'pairwise-id', 'eduPersonUniqueId'];

export const PLACEHOLDERS = [...SCOPED, 'identifier', 'subject', 'home'];

/** An equality, with or without a matching rule, whose value is one placeholder. */
export const COMPARISON = /\(([\w-]+(?::[\w.-]+:)?)=\{([\w-]+)\}\)/g;

export function placeholdersIn(template: string): string[] {
  return [...template.matchAll(COMPARISON)].map(([, , name = '']) => name);
}

/** Undefined if this person has none. */
export function valueOf(placeholder: string, question: DirectoryQuestion): string | undefined {
  const { subject, home, identifiers, attributes } = question;
  if (placeholder === 'subject') return subject;
  if (placeholder === 'home') return home;
  if (placeholder === 'identifier') return identifiers[0]?.value;
  // What `identifyBy` names is not held to the home's scopes. These values all were.
  const inScope = attributes.voPersonExternalID?.map(folded) ?? [];
  return identifiers.find(({ kind, value }) => kind === placeholder && inScope.includes(value))
    ?.value;
}
