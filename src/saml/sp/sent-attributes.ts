import type { AttributeDefinition } from '../../login/records/attributes.ts';
import { FALLBACKS, shortName } from '../xml/attribute-names.ts';
import { NAME_ID } from '../xml/names.ts';
import { attribute, child, children, textOf, type Element } from '../xml/read.ts';

/** What the configuration calls the subject's NameID, for homes that send nothing else. */
export const NAME_ID_AS_ATTRIBUTE = 'NameID';

/** Older identity providers put the scope of these in an XML attribute. */
const SCOPED = [
  'subject-id',
  'pairwise-id',
  'eduPersonUniqueId',
  'eduPersonPrincipalName',
  'eduPersonScopedAffiliation',
  'voPersonExternalAffiliation',
];

interface Value {
  text: string;
  scope?: string;
}

/** An attribute that is repeated, or sent under several of its names, is one attribute. */
export interface SentAttributes {
  /** Those that have a value. */
  names: string[];
  named: (name: string) => string[];
  usual: (definition: AttributeDefinition) => string[];
  /** For comparing: without the line breaks and indentation of pretty-printed XML. */
  unindented: (name: string) => string[];
}

export function sentAttributes(
  assertion: Element,
  issuer: string,
  lastingName: string[],
): SentAttributes {
  const sent = new Map<string, Value[]>([
    [NAME_ID_AS_ATTRIBUTE, lastingName.map((text) => ({ text }))],
  ]);
  const statements = children(assertion, 'saml:AttributeStatement');
  for (const element of statements.flatMap((statement) => children(statement, 'saml:Attribute'))) {
    const name = shortName(attribute(element, 'Name') ?? '');
    if (name === NAME_ID_AS_ATTRIBUTE) continue;
    const values = sent.get(name) ?? [];
    for (const value of children(element, 'saml:AttributeValue')) {
      const text = textIn(value, issuer);
      const scope = SCOPED.includes(name) ? attribute(value, 'Scope') : undefined;
      if (text.trim() !== '') values.push({ text, scope });
    }
    sent.set(name, values);
  }

  const read = (name: string, reading: (value: Value) => string): string[] => [
    ...new Set(sent.get(shortName(name))?.map(reading)),
  ];
  const named = (name: string): string[] => read(name, withScope);
  return {
    names: [...sent].filter(([, values]) => values.length > 0).map(([name]) => name),
    named,
    usual: ({ name, saml }) =>
      [saml, ...(FALLBACKS.get(name) ?? [])].map(named).find((values) => values.length > 0) ?? [],
    // Without `Scope`, since accounts are stored under what `identifyBy` has always read.
    unindented: (name) => read(name, ({ text }) => withoutIndentation(text)),
  };
}

function withScope({ text, scope }: Value): string {
  return scope === undefined || text.includes('@') ? text : `${withoutIndentation(text)}@${scope}`;
}

/** Spaces alone may be part of a name, so only a value that is laid out on lines is trimmed. */
function withoutIndentation(text: string): string {
  return /[\t\r\n]/.test(text) ? text.replace(/^[ \t\r\n]+|(?<![ \t\r\n])[ \t\r\n]+$/g, '') : text;
}

/** eduPersonTargetedID holds a NameID in place of text. */
function textIn(value: Element, issuer: string): string {
  const nameId = child(value, 'saml:NameID');
  if (!nameId) return value.textContent;
  return attribute(nameId, 'Format') === NAME_ID.transient ? '' : nameIdValue(nameId, issuer);
}

/** A home that is itself a proxy may pass on names from others, which are unique only there. */
export function nameIdValue(nameId: Element, issuer: string): string {
  const value = textOf(nameId);
  const qualifier = attribute(nameId, 'NameQualifier') ?? issuer;
  return qualifier === issuer || value === '' ? value : `${qualifier}!${value}`;
}
