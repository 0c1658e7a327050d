-- Up Migration

-- Columns that hold other people's text are json: jsonb cannot store every string.

CREATE TABLE sessions (
  id text PRIMARY KEY,
  token_hash text NOT NULL UNIQUE,
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  home_login json NOT NULL,
  -- The level that home has had its chance to reach.
  home_asked_for text NOT NULL,
  -- The end of its 12 hours.
  ends_at timestamptz NOT NULL,
  -- That end, or an hour after its last use if that is sooner.
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON sessions (account_id);

-- The second factors that a session rests on. A recovery code has no factor_id.
CREATE TABLE proofs (
  session_id text NOT NULL REFERENCES sessions ON DELETE CASCADE,
  factor_id text REFERENCES factors ON DELETE CASCADE,
  proof jsonb NOT NULL
);
CREATE INDEX ON proofs (session_id);
CREATE INDEX ON proofs (factor_id);

-- The services answered in a session, for logout.
CREATE TABLE participants (
  session_index text PRIMARY KEY,
  session_id text NOT NULL REFERENCES sessions ON DELETE CASCADE,
  protocol text NOT NULL,
  service_id text NOT NULL,
  subject text NOT NULL
);
CREATE INDEX ON participants (session_id);

CREATE TABLE logins (
  id text PRIMARY KEY,
  browser text NOT NULL,
  request json NOT NULL,
  progress jsonb NOT NULL,
  -- The request that is out at the home organisation.
  trip_id text UNIQUE,
  trip json,
  arrived_at timestamptz NOT NULL,
  expires_at timestamptz NOT NULL
);

-- What a login keeps from one step-up page to the next: a TOTP secret, a challenge, recovery codes.
CREATE TABLE login_secrets (
  login_id text NOT NULL REFERENCES logins ON DELETE CASCADE,
  purpose text NOT NULL,
  sealed text NOT NULL,
  PRIMARY KEY (login_id, purpose)
);

CREATE TABLE handoffs (
  ticket_hash text PRIMARY KEY,
  parcel json NOT NULL,
  expires_at timestamptz NOT NULL
);

CREATE TABLE seen_assertions (
  id_hash text PRIMARY KEY,
  expires_at timestamptz NOT NULL
);
