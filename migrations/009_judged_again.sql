-- Up Migration

-- A recovery code that was used before this time proves nothing any more.
ALTER TABLE accounts ADD COLUMN codes_renewed_at timestamptz;
UPDATE accounts SET codes_renewed_at = renewal.at
FROM (SELECT account_id, max(at) AS at FROM audit
      WHERE event = 'recovery-codes-renewed' GROUP BY account_id) AS renewal
WHERE id = renewal.account_id;

-- The tokens of sessions that were logged out. A browser that shows one gets no passive login.
CREATE TABLE logouts (
  token_hash text PRIMARY KEY,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON logouts (expires_at);

-- What the answer rests on, to be judged again at every use of its tokens.
ALTER TABLE oidc_records ADD COLUMN basis json;

-- An older record does not say which factor it rests on, so it may be any that the account has, or
-- one that was removed within the record's 30 days. Null stands for such a one.
UPDATE oidc_records AS record SET basis = json_build_object(
  'home', (SELECT home FROM accounts WHERE id = record.account_id),
  'anyOfFactors', array(
    SELECT id FROM factors WHERE account_id = record.account_id
    UNION
    SELECT NULL FROM audit
    WHERE account_id = record.account_id AND event = 'factor-removed'
      AND at > record.expires_at - interval '30 days'));
ALTER TABLE oidc_records ALTER basis SET NOT NULL;
