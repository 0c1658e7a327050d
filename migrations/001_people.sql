-- Up Migration

CREATE TABLE accounts (
  id text PRIMARY KEY,
  home text NOT NULL,
  phone text,
  -- Stays true through a reset: home's word on the phone number is never taken again.
  had_factor boolean NOT NULL DEFAULT false,
  created_at timestamptz NOT NULL
);

-- The kind 'expected' is a name that the help desk gave for a person who has not logged in yet.
CREATE TABLE identifiers (
  home text NOT NULL,
  value text NOT NULL,
  kind text NOT NULL,
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  PRIMARY KEY (home, value, kind)
);
CREATE INDEX ON identifiers (account_id);

-- No foreign key: what happened outlives the account, until the retention ends.
CREATE TABLE audit (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  at timestamptz NOT NULL,
  event text NOT NULL,
  actor text NOT NULL,
  account_id text,
  reference text,
  detail json NOT NULL
);
CREATE INDEX ON audit (at);
CREATE INDEX ON audit (account_id, at);
CREATE INDEX ON audit (reference);
