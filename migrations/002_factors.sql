-- Up Migration

-- Only confirmed factors. One being set up belongs to its login.
CREATE TABLE factors (
  id text PRIMARY KEY,
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  kind text NOT NULL,
  name text NOT NULL,
  -- The highest level that it can prove.
  level text NOT NULL,
  -- An authenticator app's secret, sealed with the context 'totp <account_id>'.
  sealed_secret text,
  -- A passkey's credential ID, public key and transports.
  credential jsonb,
  -- The last TOTP step, or a passkey's signature counter. It only rises.
  counter bigint NOT NULL,
  created_at timestamptz NOT NULL,
  last_used_at timestamptz NOT NULL
);
CREATE INDEX ON factors (account_id);

CREATE TABLE recovery_codes (
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  code_hash text NOT NULL,
  PRIMARY KEY (account_id, code_hash)
);

CREATE TABLE activation_codes (
  account_id text PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
  code_hash text NOT NULL,
  expires_at timestamptz NOT NULL
);

CREATE TABLE sms_codes (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  browser text NOT NULL,
  purpose text NOT NULL,
  phone text NOT NULL,
  code_hash text NOT NULL,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON sms_codes (account_id);

-- Each message sent, for as long as it counts against a limit. Deleting an account frees no quota.
CREATE TABLE sms_sends (
  id text PRIMARY KEY,
  -- 'code', or 'notice' and its event.
  kind text NOT NULL,
  account_id text NOT NULL,
  phone_hash text NOT NULL,
  expires_at timestamptz NOT NULL
);

-- Wrong TOTP and SMS codes.
CREATE TABLE throttles (
  account_id text PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
  failures_in_a_row integer NOT NULL,
  -- The times of the failures of the last 30 days, in milliseconds.
  recent_failures jsonb NOT NULL,
  locked boolean NOT NULL
);
