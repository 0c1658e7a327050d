-- Up Migration

-- Forms that took effect, so that one which is sent again is told from one that comes too late.
CREATE TABLE form_receipts (
  form_hash text PRIMARY KEY,
  event text NOT NULL,
  -- New recovery codes, for a reload of the page that showed them.
  sealed text,
  expires_at timestamptz NOT NULL
);

-- The IDs of the apps that stay locked, though a newer one has been enrolled and works.
ALTER TABLE throttles ADD locked_factors jsonb NOT NULL DEFAULT '[]';
