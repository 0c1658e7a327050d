-- Up Migration

-- The last good copy of each federation and metadata URL.
CREATE TABLE metadata_copies (
  source text PRIMARY KEY,
  -- Where it came from and in what format it is stored; a copy that differs in these is not used.
  provenance text NOT NULL,
  edition json NOT NULL,
  validators json NOT NULL,
  -- Pushed on for as long as the source is configured.
  expires_at timestamptz NOT NULL
);

CREATE TABLE metadata_entities (
  source text NOT NULL REFERENCES metadata_copies ON DELETE CASCADE,
  position integer NOT NULL,
  entities json NOT NULL,
  PRIMARY KEY (source, position)
);
-- Mostly certificates, which take long to compress and gain little.
ALTER TABLE metadata_entities ALTER entities SET STORAGE EXTERNAL;
