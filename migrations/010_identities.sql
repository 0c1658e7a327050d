-- Up Migration

-- A person at one home organisation. An account has one or more.
CREATE TABLE identities (
  id text NOT NULL,
  account_id text NOT NULL,
  home text NOT NULL,
  -- The last that home sent.
  name text,
  mail text,
  -- Made only to hold a phone or an activation code until a first login, which may absorb it.
  placeholder boolean NOT NULL DEFAULT false,
  created_at timestamptz NOT NULL,
  -- The start of the day, in UTC, of the last login. Null before the first.
  last_seen_on timestamptz
);

-- Each account's first identity takes the account's ID, so that no identifier is rewritten.
-- Earlier logins were not dated, and count as today's.
INSERT INTO identities (id, account_id, home, placeholder, created_at, last_seen_on)
SELECT id, id, home, expected.account_id IS NOT NULL, created_at,
       CASE WHEN expected.account_id IS NULL THEN date_trunc('day', now(), 'UTC') END
FROM accounts
LEFT JOIN (SELECT DISTINCT account_id FROM identifiers WHERE kind = 'expected') AS expected
  ON expected.account_id = id;

ALTER TABLE identities
  ADD PRIMARY KEY (id),
  ADD FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE;
CREATE INDEX ON identities (account_id);

ALTER TABLE identifiers DROP CONSTRAINT identifiers_account_id_fkey;
ALTER TABLE identifiers RENAME account_id TO identity_id;
ALTER INDEX identifiers_account_id_idx RENAME TO identifiers_identity_id_idx;
-- Of the kind 'persistent': 'NameID' or 'eduPersonTargetedID'. Null if both, or if not known.
ALTER TABLE identifiers ADD source text;

-- An eduPersonTargetedID that was sent as 'idp!sp!value' is also found by its value.
INSERT INTO identifiers (home, value, kind, identity_id)
SELECT home, bare, kind, identity_id
FROM identifiers, regexp_replace(substr(value, length(home) - 3), '^[^!]*!', '') AS bare
WHERE kind = 'persistent' AND starts_with('saml:' || value, home || '!') AND bare <> ''
ON CONFLICT DO NOTHING;

ALTER TABLE identifiers ADD FOREIGN KEY (identity_id) REFERENCES identities ON DELETE CASCADE;
-- These wait for the next start, which knows from the configuration what attribute they came from.
CREATE INDEX ON identifiers (home, value) WHERE kind = 'named';

ALTER TABLE sessions ADD identity_id text;
UPDATE sessions SET identity_id = account_id;
ALTER TABLE sessions
  ALTER identity_id SET NOT NULL,
  ADD FOREIGN KEY (identity_id) REFERENCES identities ON DELETE CASCADE;
CREATE INDEX ON sessions (identity_id);

-- A rewrite of the table is several times quicker than an UPDATE of every row.
ALTER TABLE oidc_records ADD identity_id text;
ALTER TABLE oidc_records
  ALTER identity_id TYPE text USING account_id,
  ALTER identity_id SET NOT NULL;
ALTER TABLE oidc_records ADD FOREIGN KEY (identity_id) REFERENCES identities ON DELETE CASCADE;
CREATE INDEX ON oidc_records (identity_id);

-- Two identities that may be one person, until the help desk decides.
CREATE TABLE conflicts (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- The one that the login was given.
  identity_id text NOT NULL REFERENCES identities ON DELETE CASCADE,
  other_id text NOT NULL REFERENCES identities ON DELETE CASCADE,
  reason text NOT NULL,
  -- The identifier that pointed to the other.
  kind text NOT NULL,
  value text NOT NULL,
  created_at timestamptz NOT NULL,
  UNIQUE (identity_id, other_id)
);
CREATE INDEX ON conflicts (other_id);

-- Accounts that became part of another. Their audit rows keep the former ID.
CREATE TABLE merged_accounts (
  id text PRIMARY KEY,
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE
);
CREATE INDEX ON merged_accounts (account_id);

-- Who last set or removed the phone: 'home', 'user', 'help-desk' or 'import'. Null if nobody has,
-- or if the number is older than this column.
ALTER TABLE accounts DROP home, ADD phone_set_by text;
UPDATE accounts SET phone_set_by = 'help-desk'
WHERE phone IS NULL AND id IN (SELECT account_id FROM audit WHERE event = 'phone-removed');

ANALYZE identities, identifiers;
