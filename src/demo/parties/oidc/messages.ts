import { z } from 'zod';
import { SECOND } from '../../../platform/clock.ts';
import type { Fields } from '../party.ts';
import type { NamedValues } from '../saml/attributes.ts';
import type { Ask, Received } from '../service.ts';

export type Claims = Record<string, unknown>;

export interface OidcAsk extends Ask {
  /** Asks by the `claims` parameter in place of `acr_values`. */
  essential?: boolean;
  /** In milliseconds. */
  maxAge?: number;
  idTokenHint?: string;
  responseType?: 'code' | 'id_token';
  scope?: string;
  /** These replace the parameters that would be sent. */
  params?: Fields;
}

export interface OidcReceived extends Received {
  tokens?: Claims & { id_token: string };
  claims?: Claims;
  userinfo?: Claims;
}

export function paramsFor(ask: OidcAsk): Fields {
  const { classes = [], essential, subject, maxAge, responseType = 'code' } = ask;
  const claims = {
    ...(essential && { acr: { essential, values: classes } }),
    ...(subject && { sub: { value: subject } }),
  };
  return {
    response_type: responseType,
    response_mode: responseType === 'id_token' ? 'form_post' : undefined,
    scope: ask.scope ?? 'openid profile email',
    acr_values: essential || classes.length === 0 ? undefined : classes.join(' '),
    claims: Object.keys(claims).length > 0 ? JSON.stringify({ id_token: claims }) : undefined,
    prompt: [ask.forced && 'login', ask.passive && 'none'].filter(Boolean).join(' ') || undefined,
    max_age: maxAge === undefined ? undefined : String(maxAge / SECOND),
    id_token_hint: ask.idTokenHint,
    idphint: ask.hints?.map(encodeURIComponent).join(','),
  };
}

const ATTRIBUTE_NAMES = {
  name: 'displayName',
  given_name: 'givenName',
  family_name: 'sn',
  email: 'mail',
  phone_number: 'mobile',
  voperson_id: 'voPersonID',
  voperson_external_id: 'voPersonExternalID',
  voperson_external_affiliation: 'voPersonExternalAffiliation',
  schac_home_organization: 'schacHomeOrganization',
  eduperson_entitlement: 'eduPersonEntitlement',
  eduperson_assurance: 'eduPersonAssurance',
};

const idToken = z.object({
  sub: z.string(),
  acr: z.string(),
  amr: z.array(z.string()).optional(),
  auth_time: z.number().optional(),
  sid: z.string().optional(),
});

export function saidIn(claims: Claims, userinfo?: Claims): Received {
  const { sub, acr, amr, auth_time, sid } = idToken.parse(claims);
  const attributes: NamedValues = {};
  for (const [claim, name] of Object.entries(ATTRIBUTE_NAMES)) {
    const value = claims[claim] ?? userinfo?.[claim];
    if (value !== undefined) attributes[name] = [value].flat().map(String);
  }
  return {
    authnClass: acr,
    authTime: auth_time === undefined ? undefined : auth_time * SECOND,
    subject: sub,
    attributes,
    methods: amr,
    sessionIndex: sid,
  };
}
