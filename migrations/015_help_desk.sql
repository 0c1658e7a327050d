-- Up Migration

ALTER TABLE accounts
  ADD suspended_at timestamptz,
  -- Whether the directory made this person staff when they last came to the console.
  ADD entitled_staff boolean NOT NULL DEFAULT false;

-- The words of the name, without case and accents. Stile makes them: Postgres may know only ASCII.
ALTER TABLE identities ADD name_words tsvector;
CREATE INDEX ON identities USING gin (name_words) WITH (fastupdate = off)
  WHERE name_words IS NOT NULL;
-- Of all rows, since the planner takes no statistics from a partial index.
CREATE INDEX ON identities (lower(mail COLLATE "C"));
CREATE INDEX ON identities (home);
CREATE INDEX ON identifiers (lower(value COLLATE "C"));
CREATE INDEX ON names_at_services (name_hash);

-- A pairwise identifier is a keyed hash, so only one that was kept leads back to its account.
CREATE TABLE pairwise_identifiers (
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  -- 'saml:ENTITY_ID' or 'oidc:CLIENT_ID'.
  service text NOT NULL,
  -- Without '@scope'.
  value text PRIMARY KEY
);
CREATE INDEX ON pairwise_identifiers (account_id);

ALTER TABLE audit
  -- Its name in the configuration, or else its ID.
  ADD service text,
  -- The home of the login, or else of the account's oldest identity: 'saml:ID' or 'oidc:ISSUER'.
  ADD home text,
  ADD note text;
-- The help desk sets this for its transaction, and every row of that change takes it.
ALTER TABLE audit ALTER note SET DEFAULT nullif(current_setting('stile.note', true), '');

CREATE FUNCTION home_of_account(text) RETURNS text STABLE STRICT LANGUAGE sql
  AS 'SELECT home FROM identities WHERE account_id = $1 ORDER BY created_at, id LIMIT 1';
-- A rewrite of the table is several times quicker than an UPDATE of every row.
-- Postgres reads no key of a JSON text that has a NUL or half a surrogate pair anywhere.
ALTER TABLE audit
  ALTER home TYPE text USING left(home_of_account(account_id), 500),
  ALTER service TYPE text USING CASE WHEN event = 'login' THEN left(
    regexp_replace(detail::text, '\\u(0000|d[89a-f]..)', '\\u003f', 'g')::json ->> 'service', 500)
  END;
DROP FUNCTION home_of_account;

CREATE INDEX ON audit (service, at) WHERE service IS NOT NULL;
CREATE INDEX ON audit (home, at) WHERE home IS NOT NULL;
-- Most rows are logins, and the index of times finds those.
CREATE INDEX ON audit (event, at) WHERE event <> 'login';
CREATE INDEX ON audit (service, event, at) WHERE event <> 'login' AND service IS NOT NULL;
CREATE INDEX ON audit (home, event, at) WHERE event <> 'login' AND home IS NOT NULL;

ANALYZE audit, identities, identifiers;
