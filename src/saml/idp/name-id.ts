import type { Service } from '../../login/records/login-request.ts';
import type { Answer } from '../../login/records/outcome.ts';
import type { Subjects } from '../../login/release/subjects.ts';
import { NAME_ID } from '../xml/names.ts';

export interface NameId {
  format: string;
  value: string;
}

/** Many toolkits ask for an e-mail address unless they are told otherwise. */
const FORMATS: string[] = [NAME_ID.persistent, NAME_ID.transient, NAME_ID.email];

/** The format asked for, else the service's favourite. Undefined if Stile has no such format. */
export function chooseFormat(asked: string | undefined, inMetadata: string[]): string | undefined {
  if (asked !== undefined && asked !== NAME_ID.unspecified) {
    return FORMATS.includes(asked) ? asked : undefined;
  }
  return inMetadata.find((format) => FORMATS.includes(format)) ?? NAME_ID.persistent;
}

export function nameIdValue(
  format: string,
  answer: Answer,
  service: Service,
  subjects: Subjects,
): string {
  if (format === NAME_ID.transient) return subjects.transient(answer.accountId, service);
  if (format === NAME_ID.persistent) return subjects.pairwise(answer, service);
  // `id@scope` has the form of an address. The real one is home's word, and identifies nobody.
  return answer.subject === answer.personId ? answer.scopedId : answer.subject;
}
