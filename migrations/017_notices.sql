-- Up Migration

-- What is still to be told, to one address or number. It holds no secret, so nothing is sealed.
-- No foreign key: the notice of a deletion outlives its account.
CREATE TABLE notices (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- 'mail' or 'sms'.
  channel text NOT NULL,
  recipient text NOT NULL,
  language text,
  -- These five are from the audit row of the change.
  account_id text NOT NULL,
  event text NOT NULL,
  actor_kind text NOT NULL,
  reference text,
  at timestamptz NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  -- The next attempt. A replica that takes the notice moves this ahead, so its crash frees it again.
  due_at timestamptz NOT NULL DEFAULT 'epoch',
  -- For a channel that is no longer configured. Nullable, or backups would leave the table out.
  expires_at timestamptz
);
CREATE INDEX ON notices (channel, due_at, id);

-- The language of the page on which the user last changed something.
ALTER TABLE accounts ADD language text;

-- Whoever has the password may change the address at home, so the one before is told for a while.
ALTER TABLE identities ADD former_mail text, ADD mail_changed_at timestamptz;
