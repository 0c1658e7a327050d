import { randomBytes } from 'node:crypto';
import { parseXml, textOf } from '../../../src/demo/parties/saml/xml.ts';
import { statusOf } from '../../../src/demo/parties/saml/received.ts';

export const LEVEL_2 = 'https://login.example.org/assurance/sfo-level2';
export const LEVEL_3 = 'https://login.example.org/assurance/sfo-level3';
export const PREFIX = 'urn:collab:person:example.edu:';

/** An entry of `startWorld`'s services. Its metadata does not promise to sign. */
export const callerWith = (changes = {}, entry = {}) => ({
  protocol: 'saml',
  standIn: { secondFactorOnly: true },
  secondFactorOnly: {
    subjects: [`${PREFIX}*`],
    classes: { [LEVEL_2]: 'mfa', [LEVEL_3]: 'phishing-resistant' },
    ...changes,
  },
  ...entry,
});

export const newSubject = () => PREFIX + randomBytes(4).toString('hex');

export const asking = (subject, more = {}) => ({
  subject,
  classes: [LEVEL_2],
  signed: true,
  ...more,
});

/** As EngineBlock reads it. */
export function statusIn({ received: { xml } }) {
  const response = parseXml(xml);
  return [statusOf(response).join('/'), textOf(response, 'StatusMessage')];
}
