export type RefusalCode =
  | 'bad-input'
  /** The role does not allow the operation. */
  | 'role'
  | 'other-home'
  | 'staff'
  | 'self'
  | 'unknown-home'
  | 'not-an-identifier'
  /** Also someone whom the actor may not know of. */
  | 'unknown-user'
  | 'ambiguous-user'
  | 'same-user'
  | 'has-factor'
  | 'unknown-factor'
  | 'last-factor'
  | 'unknown-identity'
  | 'ambiguous-identity'
  | 'last-identity'
  | 'unknown-conflict'
  | 'unknown-token'
  | 'token-not-in-stock'
  | 'wrong-codes';

/** Why an operation of the help desk was not done. Nothing has changed. */
export class Refused extends Error {
  readonly code: RefusalCode;
  /** The input that is at fault, by its name in the API. */
  readonly field: string | undefined;
  /** What the actor could name instead. */
  readonly choices: string[];

  constructor(code: RefusalCode, message: string, field?: string, choices: string[] = []) {
    super(message);
    this.code = code;
    this.field = field;
    this.choices = choices;
  }
}
