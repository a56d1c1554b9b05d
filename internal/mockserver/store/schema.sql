-- Times are Unix microseconds, with 0 for none.

CREATE TABLE memos (
    name    TEXT PRIMARY KEY,
    value   TEXT NOT NULL, -- JSON
    expires INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE endpoints (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    record TEXT NOT NULL -- JSON
);

CREATE TABLE events (
    seq      INTEGER PRIMARY KEY,
    provider TEXT NOT NULL,
    type     TEXT NOT NULL,
    id       TEXT NOT NULL,
    resource TEXT NOT NULL,
    state    TEXT NOT NULL,
    time     INTEGER NOT NULL,
    body     BLOB
);
CREATE INDEX events_by_resource ON events (resource);

CREATE TABLE deliveries (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    event        INTEGER NOT NULL,
    endpoint     INTEGER NOT NULL, -- may be gone: the log outlives it
    origin       TEXT NOT NULL,
    faults       TEXT NOT NULL,    -- names, separated by spaces
    status       TEXT NOT NULL,
    due          INTEGER NOT NULL,
    tries        INTEGER NOT NULL,
    first_sent   INTEGER NOT NULL,
    retry_reason TEXT NOT NULL,
    ack_lost     INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX deliveries_by_event ON deliveries (event);

CREATE TABLE attempts (
    delivery INTEGER NOT NULL,
    record   TEXT NOT NULL -- JSON
);
CREATE INDEX attempts_by_delivery ON attempts (delivery);
