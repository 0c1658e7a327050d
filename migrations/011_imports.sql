-- Up Migration

-- What services knew a person as before Stile. These take the place of Stile's own identifiers.
CREATE TABLE imported_identifiers (
  account_id text NOT NULL REFERENCES accounts ON DELETE CASCADE,
  -- 'saml:ENTITY_ID' or 'oidc:CLIENT_ID'. Empty for the identifier that services share.
  service text NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (account_id, service)
);
-- Many services compare identifiers without regard to case.
CREATE UNIQUE INDEX ON imported_identifiers (lower(value COLLATE "C"), service);

-- Every token that was imported. The row outlives its factor, so that no import brings that back.
CREATE TABLE imported_tokens (
  -- A keyed hash of its serial and secret, or of its credential ID. Also the ID of its factor.
  id text PRIMARY KEY,
  serial text NOT NULL,
  -- The rest is set only while it is in stock. The secret is sealed with the context 'stock <id>'.
  sealed_secret text,
  totp jsonb,
  counter bigint
);
CREATE INDEX ON imported_tokens (serial);

-- An imported token's hash, digits, period and drift. Null for an app that was set up in Stile.
ALTER TABLE factors ADD totp jsonb;
