import { MAIL_VERIFIED, settableNames, type Attributes } from '../../login/records/attributes.ts';
import type { DirectoryAnswer } from '../../login/records/directory.ts';
import type { HomeLogin } from '../../login/records/home-login.ts';
import { homeKey } from '../../login/records/home-organisation.ts';
import type { Service } from '../../login/records/login-request.ts';
import type { Release } from '../../login/records/release.ts';
import { withinScopes } from '../../login/records/scopes.ts';
import { sentTo } from '../../login/records/service.ts';
import { settleRelease } from '../../login/release/settle.ts';
import { sql } from '../../platform/database.ts';
import type { Parties, Setting } from './setting.ts';

/** What home is taken to send. Stile keeps a person's attributes only while a session lasts. */
export interface Supposed {
  from: 'options' | 'session' | 'nowhere';
  attributes: Attributes;
}

export interface ExplainedRelease extends Release {
  homeValuesFrom: Supposed['from'];
  knownBy: string;
  /** All that the service may be sent, whether or not this person has a value. */
  sent: { name: string; as: string; constant?: string[]; issuedByStile?: boolean }[];
}

/** `written` are the `name=value` of the command line. */
export async function supposedAttributes(
  { database, attributes }: Setting,
  { home, accountId }: Parties,
  written: string[],
): Promise<Supposed> {
  if (written.length > 0) {
    const known = [...settableNames(attributes), MAIL_VERIFIED];
    return { from: 'options', attributes: withinScopes(home, attributesIn(written, known)) };
  }
  const sessions = await database?.all<{ homeLogin: HomeLogin }>(sql`
    SELECT home_login AS "homeLogin" FROM sessions WHERE account_id = ${accountId}
    ORDER BY expires_at DESC`);
  const session = sessions?.find(
    ({ homeLogin }) => homeLogin.home === homeKey(home) && !homeLogin.callersWord,
  );
  return session
    ? { from: 'session', attributes: session.homeLogin.attributes }
    : { from: 'nowhere', attributes: {} };
}

function attributesIn(written: string[], known: string[]): Attributes {
  const attributes: Attributes = {};
  for (const pair of written) {
    const [, name = '', value = ''] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
    if (!known.includes(name)) {
      throw new Error(
        `--attribute ${JSON.stringify(pair)} must be NAME=VALUE, with one of the names ${known.join(', ')}.`,
      );
    }
    attributes[name] = [...(attributes[name] ?? []), value];
  }
  return attributes;
}

export async function explainRelease(
  setting: Setting,
  { service, home, accountId }: Parties,
  supposed: Supposed,
  directory?: DirectoryAnswer,
): Promise<ExplainedRelease> {
  const release = await settleRelease(setting, {
    service,
    home,
    accountId,
    fromHome: supposed.attributes,
    directory,
  });
  return {
    ...release,
    homeValuesFrom: supposed.from,
    knownBy: knownBy(service),
    sent: sentTo(service).map(({ name, saml, claim, constant, issuedByStile }) => ({
      name,
      as: service.protocol === 'saml' ? saml : claim,
      constant,
      issuedByStile,
    })),
  };
}

function knownBy({ subject, pairwise }: Service): string {
  if (subject !== undefined) return `the value of ${subject}`;
  return pairwise ? 'an identifier that no other service gets' : "Stile's identifier";
}
