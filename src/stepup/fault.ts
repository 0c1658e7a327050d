import type { SmsFailure } from '../platform/sms/sms-sender.ts';

/** Why a page is shown again. Each has its words in the catalogue, under `fault.<name>`. */
export interface Fault {
  fault:
    | 'wrong-code'
    | 'code-used'
    | 'wrong-sms-code'
    | 'wrong-written-code'
    | 'wait'
    | 'locked'
    | 'older-app-locked'
    | 'not-saved'
    | 'passkey-refused'
    | 'passkey-unverified'
    | 'sms-limit'
    | 'sms-country'
    | `sms-${SmsFailure}`
    | 'bad-phone'
    | 'bad-name'
    | 'last-factor'
    | 'last-identity';
  /** How long until the next code can be tried, in milliseconds. */
  wait?: number;
}

export function isFault(result: object): result is Fault {
  return 'fault' in result;
}
