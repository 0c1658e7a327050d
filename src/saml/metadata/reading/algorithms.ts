import { XmlC14NMode, type C14NOptions } from 'libxml2-wasm';

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

export const ENVELOPED = `${DSIG}enveloped-signature`;

export const CANONICALISATIONS = new Map<string, C14NOptions>([
  [INCLUSIVE, { mode: XmlC14NMode.XML_C14N_1_0 }],
  [`${INCLUSIVE}#WithComments`, { mode: XmlC14NMode.XML_C14N_1_0, withComments: true }],
  [EXCLUSIVE, { mode: XmlC14NMode.XML_C14N_EXCLUSIVE_1_0 }],
  [`${EXCLUSIVE}WithComments`, { mode: XmlC14NMode.XML_C14N_EXCLUSIVE_1_0, withComments: true }],
]);

export const DIGESTS = new Map([
  [`${DSIG}sha1`, 'sha1'],
  [`${XMLENC}sha256`, 'sha256'],
  [`${MORE}sha384`, 'sha384'],
  [`${XMLENC}sha512`, 'sha512'],
]);

export const SIGNATURE_METHODS = new Map([
  [`${DSIG}rsa-sha1`, { keyType: 'rsa', hash: 'sha1' }],
  [`${MORE}rsa-sha256`, { keyType: 'rsa', hash: 'sha256' }],
  [`${MORE}rsa-sha384`, { keyType: 'rsa', hash: 'sha384' }],
  [`${MORE}rsa-sha512`, { keyType: 'rsa', hash: 'sha512' }],
  [`${MORE}ecdsa-sha256`, { keyType: 'ec', hash: 'sha256' }],
  [`${MORE}ecdsa-sha384`, { keyType: 'ec', hash: 'sha384' }],
  [`${MORE}ecdsa-sha512`, { keyType: 'ec', hash: 'sha512' }],
]);
