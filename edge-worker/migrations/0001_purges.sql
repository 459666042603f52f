-- Times are Unix milliseconds.

CREATE TABLE format (version INTEGER NOT NULL);
INSERT INTO format VALUES (1);

-- The purge record: when each scope was last purged. It alone decides whether a cached entry may be served.
CREATE TABLE purged_scopes (scope TEXT PRIMARY KEY, purged_at INTEGER NOT NULL) WITHOUT ROWID;
CREATE INDEX purged_scopes_by_time ON purged_scopes (purged_at);
-- A new database cannot vouch for anything that was cached before it.
INSERT INTO purged_scopes VALUES ('everything', CAST(unixepoch('subsec') * 1000 AS INTEGER));

CREATE TABLE purge_log (
  purge_id TEXT PRIMARY KEY,
  idempotency_key TEXT NOT NULL,
  -- By the database's clock, for the limits.
  accepted_at INTEGER NOT NULL,
  -- By the record's clock, which never goes backwards.
  purged_at INTEGER NOT NULL,
  global INTEGER NOT NULL,
  -- JSON: tags, urls and prefixes.
  items TEXT NOT NULL
);
CREATE INDEX purge_log_by_key ON purge_log (idempotency_key, accepted_at);
CREATE INDEX purge_log_by_time ON purge_log (accepted_at);
CREATE INDEX purge_log_global ON purge_log (accepted_at) WHERE global;

CREATE TABLE nonces (nonce TEXT PRIMARY KEY, seen_at INTEGER NOT NULL) WITHOUT ROWID;
CREATE INDEX nonces_by_time ON nonces (seen_at);

-- What R2 holds, only for reclaiming space. Each write of a key gets a new id.
CREATE TABLE objects (id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, expires_at INTEGER NOT NULL);
CREATE INDEX objects_by_expiry ON objects (expires_at);

-- A row for each scope of each object, so a tag on every page is neither a large value nor a contended one.
CREATE TABLE object_scopes (
  scope TEXT NOT NULL,
  began_at INTEGER NOT NULL,
  object_id INTEGER NOT NULL REFERENCES objects ON DELETE CASCADE,
  PRIMARY KEY (scope, began_at, object_id)
) WITHOUT ROWID;
CREATE INDEX object_scopes_by_object ON object_scopes (object_id);
