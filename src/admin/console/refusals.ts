import { Refused, type RefusalCode } from '../../accounts/refused.ts';
import type { Visit } from './visit.ts';

const FORBIDDEN: RefusalCode[] = ['role', 'other-home', 'staff', 'self'];

/** What a page shows of a refusal. */
export interface Refusal {
  refusal: { code: string; text: string; field: string | undefined; choices: string[] };
}

/** Sets the status. Any other error goes on to Stile's error page. */
export function refusalOf({ res, say, sayOr }: Visit, error: unknown): Refusal {
  if (!(error instanceof Refused)) throw error;
  const { code, field, choices, message } = error;
  res.status(statusOf(code));
  const text =
    code === 'bad-input'
      ? sayOr(`bad.${field}`, say('bad-input', { field: field ?? '' }))
      : sayOr(`refused.${code}`, message);
  return { refusal: { code, text, field, choices } };
}

/** For a page whose form stays, with what was typed, when that is refused. */
export function orRefusal<Data>(visit: Visit, load: () => Promise<Data>): Promise<Data | Refusal> {
  return load().catch((error: unknown) => refusalOf(visit, error));
}

function statusOf(code: RefusalCode): number {
  if (FORBIDDEN.includes(code)) return 403;
  return code.startsWith('unknown-') ? 404 : 400;
}
