-- Up Migration

ALTER TABLE accounts
  ADD was_reset boolean NOT NULL DEFAULT false,
  -- The start of the day, in UTC, on which a home last signalled MFA. Kept under strict enrolment.
  ADD home_mfa_on timestamptz;

-- When a code let this passkey in, or the passkey that let it in. Null once the help desk confirms it.
ALTER TABLE factors ADD by_code_at timestamptz;
