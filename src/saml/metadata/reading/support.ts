import type { XmlElement } from 'libxml2-wasm';
import { z } from 'zod';
import { texts } from '../../xml/xpath.ts';

const address = z.email();

/** The role's own support contact, or else the entity's. Technical ones are not meant for users. */
export function supportEmailOf(role: XmlElement): string | undefined {
  const emails = 'md:ContactPerson[@contactType="support"]/md:EmailAddress';
  return [...texts(role, emails), ...texts(role, `../${emails}`)]
    .map((email) => email.replace(/^mailto:/i, ''))
    .find((email) => address.safeParse(email).success);
}
