import { splitName, type Name } from './names.ts';

/** No attribute of anything signed may have a prefix: it would need a namespace and another order. */
export type XmlAttributes = Record<string, string | number | boolean | undefined>;

export interface Tag {
  name: Name;
  attributes: XmlAttributes;
  content: Content[];
}

/** XML that is already in exclusive canonical form. */
export interface Written {
  canonical: string;
}

/** A string is text. */
export type Content = Tag | Written | string | undefined;

/** Attributes and content that are undefined are left out. */
export function tag(name: Name, attributes: XmlAttributes = {}, ...content: Content[]): Tag {
  return { name, attributes, content };
}

/**
 * Writes exclusive canonical XML (sorted attributes, each namespace declared where it is first
 * used, no empty-element tags), so that what is written can be signed without being parsed.
 */
export function write(content: Content, declared: string[] = []): string {
  if (content === undefined) return '';
  if (typeof content === 'string') return escape(content, /[&<>\r]/g);
  if ('canonical' in content) return content.canonical;

  const { prefix, namespace } = splitName(content.name);
  const isNew = !declared.includes(prefix);
  const inScope = isNew ? [...declared, prefix] : declared;
  const declaration = isNew ? ` xmlns:${prefix}="${namespace}"` : '';
  const inner = content.content.map((part) => write(part, inScope)).join('');
  return `<${content.name}${declaration}${writeAttributes(content.attributes)}>${inner}</${content.name}>`;
}

export function writeAttributes(attributes: XmlAttributes): string {
  return Object.keys(attributes)
    .filter((name) => attributes[name] !== undefined)
    .sort()
    .map((name) => ` ${name}="${escape(String(attributes[name]), /[&<"\t\n\r]/g)}"`)
    .join('');
}

const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

const NOT_XML_CHARACTER = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Printable ASCII without `"`, `&`, `<` and `>`, as nearly every value is. */
const PLAIN = /^[ !#-%'-;=?-~]*$/;

function escape(text: string, special: RegExp): string {
  if (PLAIN.test(text)) return text;
  return text
    .replace(NOT_XML_CHARACTER, '\ufffd')
    .replace(special, (found) => ESCAPES[found] ?? found);
}

/** As `write`, but safe from parsers that take the line ends of XML 1.1 for their own. */
export function writeForSending(message: Tag | Written): string {
  return write(message).replace(/[\u0085\u2028\u2029]/g, (found) => `&#${found.charCodeAt(0)};`);
}
