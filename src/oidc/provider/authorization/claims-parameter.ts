import { z } from 'zod';

const acr = z.object({
  essential: z.boolean().default(false),
  value: z.string().optional(),
  values: z.array(z.string()).min(1).optional(),
});
const sub = z.object({ value: z.string().min(1).optional() });

const claimsParameter = z.object({
  id_token: z.looseObject({ acr: acr.nullish(), sub: sub.nullish() }).default({}),
  userinfo: z.looseObject({}).default({}),
});

/** What the `claims` parameter asks for. */
export interface AskedClaims {
  classes: string[];
  essential: boolean;
  subject: string | undefined;
  names: { idToken: string[]; userinfo: string[] };
}

/** Undefined if `acr` or `sub` is malformed: a demand that cannot be read must not be dropped. */
export function readClaimsParameter(json = '{}'): AskedClaims | undefined {
  const { data } = claimsParameter.safeParse(JSON.parse(json));
  if (!data) return undefined;
  const { value, values = [], essential = false } = data.id_token.acr ?? {};
  const classes = [value ?? [], values].flat().map((name) => name.trim());
  return {
    classes,
    essential: essential && classes.length > 0,
    subject: data.id_token.sub?.value,
    names: { idToken: Object.keys(data.id_token), userinfo: Object.keys(data.userinfo) },
  };
}
