-- Up Migration

-- Added to its account on a password alone, as its home's `linkWithoutGate` allows.
ALTER TABLE identities ADD gate_waived boolean NOT NULL DEFAULT false;
