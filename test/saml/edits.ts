import assert from 'node:assert/strict';

export const ASSERTION = /<saml:Assertion\b.*<\/saml:Assertion>/s;
export const SIGNATURE = /<ds:Signature\b.*?<\/ds:Signature>/s;

/** An edit of XML that fails if it finds nothing to change, so that no test passes by mistake. */
export function replacing(pattern: string | RegExp, replacement) {
  return (xml: string) => {
    const edited = xml.replace(pattern, replacement);
    assert.notEqual(edited, xml, `there is no ${pattern} to replace`);
    return edited;
  };
}

export function inTurn(...edits) {
  return (xml: string) => edits.reduce((edited, edit) => edit(edited), xml);
}

/** Sets an attribute of the first element of this name, or without a value removes it. */
export function setting(element: string, name: string, value = undefined) {
  return replacing(new RegExp(`(<\\w+:${element}\\b)([^>]*)`), (_tag, start, rest) => {
    const others = rest.replace(new RegExp(` ${name}="[^"]*"`), '');
    return `${start}${value === undefined ? '' : ` ${name}="${value}"`}${others}`;
  });
}

export function removing(element: string) {
  return replacing(new RegExp(`<(\\w+:${element})\\b(?:[^>]*/>|.*?</\\1>)`, 's'), '');
}

export function addingAttribute(name: string, ...values: string[]) {
  const content = values.map((value) => `<saml:AttributeValue>${value}</saml:AttributeValue>`);
  return replacing(
    '</saml:AttributeStatement>',
    (end) => `<saml:Attribute Name="${name}">${content.join('')}</saml:Attribute>${end}`,
  );
}

export function withNameId(format: string, value: string, more = '') {
  return replacing(
    /<saml:NameID\b.*?<\/saml:NameID>/,
    `<saml:NameID Format="urn:oasis:names:tc:SAML:${format}"${more}>${value}</saml:NameID>`,
  );
}

/** In a service's metadata, beside its encryption key. */
export function declaring(...algorithms: string[]) {
  const methods = algorithms.map((uri) => `<md:EncryptionMethod Algorithm="${uri}"/>`);
  return replacing(/use="encryption".*?<\/ds:KeyInfo>/s, `$&${methods.join('')}`);
}

export const toBase64 = (xml: string | Buffer) => Buffer.from(xml).toString('base64');
export const fromBase64 = (base64: string) => Buffer.from(base64, 'base64').toString();
