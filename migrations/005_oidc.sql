-- Up Migration

-- One answer to an OIDC service. It never changes, and every token of that login hangs on it.
CREATE TABLE oidc_records (
  id text PRIMARY KEY,
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  -- Null with offline access, which outlives the session's expiry. Logout finds those by their sid.
  session_id text REFERENCES sessions ON DELETE CASCADE,
  sid text NOT NULL,
  granted json NOT NULL,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON oidc_records (account_id);
CREATE INDEX ON oidc_records (session_id);
CREATE INDEX ON oidc_records (sid) WHERE session_id IS NULL;
-- With offline access both tables grow for 30 days, too large to scan at every sweep.
CREATE INDEX ON oidc_records (expires_at);

-- Authorization codes, access tokens and refresh tokens.
CREATE TABLE oidc_tokens (
  token_hash text PRIMARY KEY,
  kind text NOT NULL,
  record_id text NOT NULL REFERENCES oidc_records ON DELETE CASCADE,
  payload json NOT NULL,
  consumed boolean NOT NULL DEFAULT false,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON oidc_tokens (record_id);
CREATE INDEX ON oidc_tokens (expires_at);
