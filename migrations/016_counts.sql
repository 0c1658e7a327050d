-- Up Migration

-- The console's charts. Counted in the background from the audit log, so no login writes here.
-- Both tables expire, which keeps them out of backups: after a restore they are counted again.
CREATE TABLE daily_counts (
  -- A hash of the five columns that follow, which together can be too long for an index.
  id text PRIMARY KEY,
  -- Every home of the people counted, in order. Empty in the row that counts everyone.
  homes text[] NOT NULL,
  measure text NOT NULL,
  -- The home or service that failed. Empty for the other measures.
  party text NOT NULL,
  -- How MFA was reached, the kind of factor, or the cause.
  label text NOT NULL,
  day timestamptz NOT NULL,
  count bigint NOT NULL,
  -- Of the latest audit row that was counted.
  last_at timestamptz NOT NULL,
  last_reference text,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON daily_counts (measure, day) WHERE homes = '{}';
CREATE INDEX ON daily_counts ((homes[1]), measure, day);
CREATE INDEX ON daily_counts (expires_at);

-- How far each count has come: 'audit' by the ID of a row, and 'people' by the hour.
CREATE TABLE count_positions (
  name text PRIMARY KEY,
  position bigint NOT NULL,
  expires_at timestamptz NOT NULL
);
