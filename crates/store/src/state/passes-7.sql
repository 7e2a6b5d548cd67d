-- More secrets of a login, for the other host of a pair. A pass works once, and leaves a cookie in its place.
CREATE TABLE login_secrets (
    digest BLOB NOT NULL UNIQUE,
    login INTEGER NOT NULL REFERENCES logins (id) ON DELETE CASCADE,
    is_pass INTEGER NOT NULL
) STRICT;
CREATE INDEX login_secrets_by_login ON login_secrets (login);
