-- What the statement that takes a handoff looks up by. Postgres cannot look into every parcel: JSON
-- may hold a \u0000.
ALTER TABLE handoffs ADD lookup jsonb;
