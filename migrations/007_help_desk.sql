-- Up Migration

-- The help desk does not know in which case a home organisation writes an address.
CREATE INDEX ON identifiers (home, lower(value));
