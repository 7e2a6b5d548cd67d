-- `within` has a folder on each line, and is empty for the whole plant.
ALTER TABLE users ADD COLUMN within TEXT NOT NULL DEFAULT '';
ALTER TABLE tokens ADD COLUMN within TEXT NOT NULL DEFAULT '';
-- An authenticator's key in base 32, and the newest time step whose code is spent.
ALTER TABLE users ADD COLUMN code_key TEXT;
ALTER TABLE users ADD COLUMN code_step INTEGER NOT NULL DEFAULT 0;
-- The issuer and its id for the person, for an account from single sign-on. Its password_hash is empty.
ALTER TABLE users ADD COLUMN subject TEXT;
