import type { Service } from '../../login/records/login-request.ts';
import type { Answer } from '../../login/records/outcome.ts';
import type { Subjects } from '../../login/release/subjects.ts';
import type { SamlService } from '../metadata/entities.ts';
import { NAME_ID } from '../xml/names.ts';

export interface NameId {
  format: string;
  value: string;
}

/** Many toolkits ask for an e-mail address unless they are told otherwise. */
const FORMATS: string[] = [NAME_ID.persistent, NAME_ID.transient, NAME_ID.email];

/** A value from home is the same at every login, so it cannot pass for a transient name. */
const FORMATS_FROM_HOME: string[] = [NAME_ID.persistent, NAME_ID.email, NAME_ID.unspecified];

/** The format asked for, else the service's favourite. Undefined if Stile has no such format. */
export function chooseFormat(
  asked: string | undefined,
  { service: { subject }, nameIdFormats }: SamlService,
): string | undefined {
  const offered = subject === undefined ? FORMATS : FORMATS_FROM_HOME;
  if (asked !== undefined && asked !== NAME_ID.unspecified) {
    return offered.includes(asked) ? asked : undefined;
  }
  return nameIdFormats.find((format) => offered.includes(format)) ?? usualFormat(subject);
}

function usualFormat(subject: string | undefined): string {
  if (subject === undefined) return NAME_ID.persistent;
  return subject === 'mail' ? NAME_ID.email : NAME_ID.unspecified;
}

export function nameIdValue(
  format: string,
  answer: Answer,
  service: Service,
  subjects: Subjects,
): string {
  if (service.subject !== undefined) return answer.subject;
  if (format === NAME_ID.transient) return subjects.transient(answer.accountId, service);
  if (format === NAME_ID.persistent) return subjects.pairwise(answer, service);
  // `id@scope` has the form of an address. The real one is home's word, and identifies nobody.
  return answer.subject === answer.personId ? answer.scopedId : answer.subject;
}
