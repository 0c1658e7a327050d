import type { HomeAnswer } from '../../login/records/home-login.ts';
import type { HomeRequest } from '../../login/records/home-organisation.ts';
import { quoted } from '../xml/bad-message.ts';
import type { Status } from '../xml/message.ts';

/** Not every IdP says NoAuthnContext when it means it: some give no second-level code at all. */
const CLASS_REFUSALS = ['NoAuthnContext', 'RequestUnsupported', undefined];

export function errorAnswer({ code, detail, text }: Status, homeRequest: HomeRequest): HomeAnswer {
  const refusesClass =
    homeRequest.classes.length > 0 &&
    (code === 'NoAuthnContext' || CLASS_REFUSALS.includes(detail));
  return {
    kind: refusesClass ? 'class-refused' : 'error',
    cause: `home answered ${quoted([code, detail, text].filter(Boolean).join(': '))}`,
  };
}
