import { MESSAGE_LIMITS, type Limits } from '../../../platform/xml/limits.ts';
import { BadMessage } from '../bad-message.ts';
import { NAMESPACES } from '../names.ts';
import { parse, type Element } from '../read.ts';
import { writeAttributes } from '../write.ts';

type Declarations = Record<string, string>;

const CUSTOMARY_PREFIXES = { xsi: 'http://www.w3.org/2001/XMLSchema-instance', ds: NAMESPACES.ds };

/** The plain text may use prefixes that are declared around its envelope. */
export function parseInPlaceOf(envelope: Element, plain: Buffer): Element {
  const declarations = { ...customaryDeclarations(plain), ...declarationsAround(envelope) };
  const start = Buffer.from(`<context${writeAttributes(declarations)}>`);
  // Some senders encrypt a whole document. The declaration has no place inside an element.
  const declaration = /^(\xef\xbb\xbf)?<\?xml\s[^>]*>/.exec(plain.toString('latin1', 0, 100));
  const content = plain.subarray(declaration?.[0].length);
  const whole = Buffer.concat([start, content, Buffer.from('</context>')]);
  const [element, another] = parse(whole, limitsLeftBy(envelope.root)).children;
  if (!element || another) throw new BadMessage('it does not hold exactly one element');
  return element;
}

/**
 * The signed form of a Response lacks a declaration that only its encrypted text uses, and the
 * unsigned one is anyone's to change. So the prefixes that are left that way get their usual meaning.
 */
function customaryDeclarations(plain: Buffer): Declarations {
  return Object.fromEntries(
    Object.entries(CUSTOMARY_PREFIXES)
      .filter(([prefix]) => plain.includes(`${prefix}:`) && !plain.includes(`xmlns:${prefix}`))
      .map(([prefix, uri]) => [`xmlns:${prefix}`, uri]),
  );
}

function declarationsAround(element: Element | undefined): Declarations {
  if (!element) return {};
  const declarations = declarationsAround(element.parentNode);
  for (const [prefix, uri] of element.declarations) {
    declarations[prefix ? `xmlns:${prefix}` : 'xmlns'] = uri;
  }
  return declarations;
}

/** Else each layer of encryption could cost as much as a whole message. */
function limitsLeftBy(message: Element): Limits {
  const left = MESSAGE_LIMITS['XML nodes'] - nodesIn(message);
  return { ...MESSAGE_LIMITS, 'XML nodes': left };
}

function nodesIn({ attributes, declarations, content }: Element): number {
  const own = 1 + attributes.length + declarations.length;
  return content.reduce((sum, part) => sum + (typeof part === 'string' ? 1 : nodesIn(part)), own);
}
