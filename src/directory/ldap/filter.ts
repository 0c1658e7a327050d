import { Filter, FilterParser } from 'ldapts';
import type { DirectoryQuestion } from '../../login/records/directory.ts';
import { messageOf } from '../../platform/problem.ts';
import { COMPARISON, placeholdersIn, valueOf } from './placeholders.ts';

const NEVER = '(!(objectClass=*))';

/** There is none for a person who has none of the identifiers that the template names. */
export function filterFor(template: string, question: DirectoryQuestion): Filter | undefined {
  const personal = placeholdersIn(template).filter((name) => name !== 'home');
  if (personal.every((name) => valueOf(name, question) === undefined)) return undefined;
  const filled = template.replace(COMPARISON, (_whole, attribute: string, name: string) => {
    const value = valueOf(name, question);
    return value === undefined ? NEVER : `(${attribute}=${Filter.escape(value)})`;
  });
  return FilterParser.parseString(filled);
}

export function checkTemplate(template: string): void {
  try {
    FilterParser.parseString(template);
  } catch (error) {
    throw new Error(`directory.ldap.filter cannot be read: ${messageOf(error)}`, { cause: error });
  }
}
