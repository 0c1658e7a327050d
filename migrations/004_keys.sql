-- Up Migration

-- The one key from which pairwise identifiers are derived. It never changes.
CREATE TABLE root_key (
  id text PRIMARY KEY DEFAULT 'root' CHECK (id = 'root'),
  sealed text NOT NULL
);

CREATE TABLE keys (
  -- A fingerprint of the public key. An imported key may serve several uses.
  id text NOT NULL,
  use text NOT NULL,
  state text NOT NULL CHECK (state IN ('next', 'active', 'former')),
  since timestamptz NOT NULL,
  certificate text NOT NULL,
  -- The private key, sealed with the context 'key <id>'.
  sealed text NOT NULL,
  PRIMARY KEY (use, state)
);
