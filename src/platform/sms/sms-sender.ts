/** Whose trouble it is, which decides what the user is told. */
export type SmsFailure = 'bad-number' | 'busy' | 'timed-out' | 'unavailable';

/** `cause` is for the log, so it holds neither the number nor the text. */
export type SmsResult = { sent: true } | { sent: false; failure: SmsFailure; cause: string };

/** Sends one text message to an E.164 number. Never rejects. */
export type SmsSender = (to: string, body: string) => Promise<SmsResult>;
