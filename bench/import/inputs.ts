// Large inputs, in pieces. Each kind has people of its own, so that all can go into one database.
import { createCipheriv, createHmac, randomBytes } from 'node:crypto';
import * as exported from '../../test/accounts/import/exports.ts';
import { SCOPE } from '../logins/home.ts';

const PIECE = 1000;

export const FERNET_KEY = randomBytes(32);
export const PSKC_KEY = randomBytes(16);

function* pieces(count: number, item: (n: number) => unknown) {
  for (let start = 0; start < count; start += PIECE) {
    yield Array.from({ length: Math.min(PIECE, count - start) }, (_, n) => item(start + n));
  }
}

function* table(header: string, count: number, row: (n: number) => string) {
  yield `\ufeff${header}\r\n`;
  for (const rows of pieces(count, row)) yield `${rows.join('\r\n')}\r\n`;
}

function* jsonList(count: number, item: (n: number) => object) {
  let separator = '[';
  for (const items of pieces(count, item)) {
    yield separator + JSON.stringify(items).slice(1, -1);
    separator = ',';
  }
  yield ']';
}

export const accounts = (count: number) =>
  table('user;id;service;subject', count, (n) => `a${n}@${SCOPE};id-${n};saml;subject-${n}`);

export const phones = (firstNumber: number) => (count: number) =>
  table('user;phone;name', count, (n) => `p${n}@${SCOPE};+420 ${firstNumber + n};Jiří Novák`);

export function* yaml(count: number) {
  const token = { owner: 'id-<n>@staff', serial: 'TOTP<n>', otpkey: 'a<key>' };
  const template = exported.tokenYaml([exported.privacyIdeaToken(token)]);
  const filled = (n) =>
    template.replaceAll('<n>', n).replace('<key>', randomBytes(20).toString('hex').slice(1));
  for (const tokens of pieces(count, filled)) yield tokens.join('');
}

export function* fernet(count: number) {
  const token = (n) =>
    exported.privacyIdeaToken({ serial: `F${n}`, owner: `f${n}@${SCOPE}@staff` });
  const iv = randomBytes(16);
  const cipher = createCipheriv('aes-128-cbc', FERNET_KEY.subarray(16), iv);
  const hmac = createHmac('sha256', FERNET_KEY.subarray(0, 16));
  let rest = Buffer.alloc(0);
  function signed(bytes: Buffer) {
    hmac.update(bytes);
    const all = Buffer.concat([rest, bytes]);
    rest = all.subarray(all.length - (all.length % 3));
    return all.subarray(0, all.length - rest.length).toString('base64url');
  }
  yield signed(Buffer.concat([Buffer.from('800000000069000000', 'hex'), iv]));
  for (const json of jsonList(count, token)) yield signed(cipher.update(json));
  yield signed(cipher.final());
  yield Buffer.concat([rest, hmac.digest()]).toString('base64url');
}

export function* keycloak(count: number) {
  const app = () => exported.keycloakOtp(randomBytes(10).toString('hex'));
  yield '{"realm":"lab","users":';
  yield* jsonList(count, (n) => exported.keycloakUser({ home: `k${n}@${SCOPE}` }, [app()]));
  yield '}';
}

export function* pskc(count: number) {
  const options = { key: PSKC_KEY, macKey: randomBytes(20) };
  const [opening, closing] = exported.pskc([], options).split(/(?=<\/KeyContainer>)/);
  yield opening;
  for (const tokens of pieces(count, (n) => ({ serial: `H${n}`, secret: randomBytes(20) }))) {
    const xml = exported.pskc(tokens, options);
    yield xml.slice(xml.indexOf('<KeyPackage>'), xml.indexOf('</KeyContainer>'));
  }
  yield closing;
}
