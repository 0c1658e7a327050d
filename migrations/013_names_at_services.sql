-- Up Migration

-- Who holds each subject from home, and each user name, at one service.
CREATE TABLE names_at_services (
  -- 'saml:ENTITY_ID' or 'oidc:CLIENT_ID'.
  service text NOT NULL,
  -- Of the name in lower case. The row outlives its account, as the service's own account does.
  name_hash text NOT NULL,
  account_id text REFERENCES accounts ON DELETE SET NULL,
  -- The help desk has said that the next account to come with this name may have it.
  freed boolean NOT NULL DEFAULT false,
  PRIMARY KEY (service, name_hash)
);
CREATE INDEX ON names_at_services (account_id);

-- A stored copy lacks what services request. It stays in use, but the next refresh reads it anew.
UPDATE metadata_copies
SET validators = '{}', edition = (edition::jsonb || '{"digest": "outdated"}')::json;
