-- Up Migration

-- Added to its account on a password alone, as its home's `linkWithoutGate` allows.
ALTER TABLE identities ADD gate_waived boolean NOT NULL DEFAULT false;

-- The imported identifiers of a merged account. No service gets them again, but each still has them.
CREATE TABLE merged_identifiers (
  merged_id text NOT NULL REFERENCES merged_accounts ON DELETE CASCADE,
  service text NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (merged_id, service)
);
CREATE INDEX ON merged_identifiers (lower(value COLLATE "C"), service);
