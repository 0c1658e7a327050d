-- Up Migration

-- A device that waits for a user to enter its code (RFC 8628).
CREATE TABLE device_requests (
  -- A hash of the device code.
  id text PRIMARY KEY,
  user_code_hash text NOT NULL UNIQUE,
  client_id text NOT NULL,
  request json NOT NULL,
  -- The first to enter the user code.
  browser text,
  -- Decided without a fault is approved.
  decided boolean NOT NULL DEFAULT false,
  fault json,
  polled_at timestamptz,
  too_soon boolean NOT NULL DEFAULT false,
  -- In milliseconds.
  poll_interval bigint NOT NULL,
  -- The codes end here. The row stays longer, to tell the device so.
  ends_at timestamptz NOT NULL,
  expires_at timestamptz NOT NULL
);

-- Wrong user codes, by IPv4 address or IPv6 network.
CREATE TABLE device_code_tries (
  network text PRIMARY KEY,
  tries integer NOT NULL,
  expires_at timestamptz NOT NULL
);
