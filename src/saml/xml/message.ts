import { randomToken } from '../../platform/tokens.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { splitName, STATUS_PREFIX, type Name } from './names.ts';
import { attribute, child, childText, is, requiredChild, type Element } from './read.ts';
import { tag, type Content, type Tag, type XmlAttributes } from './write.ts';

/** What every SAML message and assertion begins with. */
interface Header {
  issuer: string;
  now: number;
  id?: string;
}

export function message(
  name: Name,
  { issuer, now, id = `_${randomToken()}` }: Header,
  attributes: XmlAttributes,
  ...content: Content[]
): Tag {
  const header = { ID: id, Version: '2.0', IssueInstant: instant(now) };
  return tag(name, { ...header, ...attributes }, tag('saml:Issuer', {}, issuer), ...content);
}

export function instant(time: number): string {
  return new Date(time).toISOString();
}

/** Returns the ID. */
export function checkHeader(element: Element, expected: Name): string {
  const { localName } = splitName(expected);
  if (!is(element, expected)) {
    throw new BadMessage(`the message is ${quoted(element.tagName)}, not a SAML 2.0 ${localName}`);
  }
  if (attribute(element, 'Version') !== '2.0') {
    throw new BadMessage(`the ${localName} is not of version 2.0`);
  }
  const id = attribute(element, 'ID');
  if (id === undefined) throw new BadMessage(`the ${localName} has no ID`);
  return id;
}

/** Some software sends no Destination. */
export function checkDestination(element: Element, address: string): void {
  const destination = attribute(element, 'Destination') ?? address;
  if (destination !== address) {
    throw new BadMessage(`the destination is ${quoted(destination)}, not ${address}`);
  }
}

/** The codes are without their common prefix: `Responder`, then `NoPassive`. */
export interface Status {
  code: string;
  detail?: string;
  text?: string;
}

export function statusTag({ code, detail, text }: Status): Tag {
  const codeTag = (name: string, inner?: Tag): Tag =>
    tag('samlp:StatusCode', { Value: STATUS_PREFIX + name }, inner);
  return tag(
    'samlp:Status',
    {},
    codeTag(code, detail ? codeTag(detail) : undefined),
    text && tag('samlp:StatusMessage', {}, text),
  );
}

export function statusOf(response: Element): Status {
  const status = requiredChild(response, 'samlp:Status');
  const code = requiredChild(status, 'samlp:StatusCode');
  const nameOf = (element?: Element): string | undefined =>
    attribute(element, 'Value')?.replace(STATUS_PREFIX, '');
  return {
    code: nameOf(code) ?? '',
    detail: nameOf(child(code, 'samlp:StatusCode')),
    text: childText(status, 'samlp:StatusMessage'),
  };
}
