-- Times are milliseconds since 1970 UTC.

-- `intent` is what should be on air and `progress` what is known to be; src/store/codec.cpp has their format.
CREATE TABLE alerts (
  id         TEXT PRIMARY KEY,
  client     TEXT NOT NULL,
  sender     TEXT NOT NULL,
  identifier TEXT NOT NULL,
  created    INTEGER NOT NULL,
  intent     BLOB NOT NULL
);
CREATE INDEX alerts_by_client ON alerts (client, id);

-- Apart from `alerts`, since it changes with every answer and an intent may hold megabytes of shapes.
CREATE TABLE alert_progress (
  id       TEXT PRIMARY KEY REFERENCES alerts ON DELETE CASCADE,
  state    TEXT NOT NULL,
  finished INTEGER NOT NULL,
  changed  INTEGER NOT NULL,
  progress BLOB NOT NULL
);
CREATE INDEX alerts_by_state ON alert_progress (state, id);
CREATE INDEX unfinished_alerts ON alert_progress (id) WHERE finished = 0;
CREATE INDEX finished_alerts ON alert_progress (changed) WHERE finished = 1;

-- CAP messages as received. A row with an empty digest is a name that a message referred to,
-- or all that retention has left of a message.
CREATE TABLE messages (
  sequence   INTEGER PRIMARY KEY,
  client     TEXT NOT NULL,
  sender     TEXT NOT NULL,
  identifier TEXT NOT NULL,
  digest     TEXT NOT NULL,
  type       INTEGER NOT NULL,
  status     INTEGER NOT NULL,
  partial    INTEGER NOT NULL,
  alert      TEXT NOT NULL,
  received   INTEGER NOT NULL,
  body       BLOB
);
CREATE INDEX messages_by_identifier ON messages (identifier);
CREATE INDEX messages_by_alert ON messages (alert);
CREATE INDEX names_by_time ON messages (received) WHERE digest = '';

CREATE TABLE serials (
  message_id    INTEGER NOT NULL,
  serial_number INTEGER NOT NULL,
  last_on_air   INTEGER NOT NULL,
  PRIMARY KEY (message_id, serial_number)
) WITHOUT ROWID;

-- The audit trail. AUTOINCREMENT keeps an id from being used twice once old rows are dropped.
CREATE TABLE events (
  id      INTEGER PRIMARY KEY AUTOINCREMENT,
  time    INTEGER NOT NULL,
  type    TEXT NOT NULL,
  alert   TEXT NOT NULL,
  owner   TEXT NOT NULL,
  client  TEXT NOT NULL,
  peer    TEXT NOT NULL,
  subject TEXT NOT NULL,
  detail  TEXT NOT NULL,
  objects TEXT NOT NULL,  -- one a line
  remote  TEXT NOT NULL,
  body    BLOB NOT NULL   -- a refused message; else empty
);
CREATE INDEX events_by_alert ON events (alert, id) WHERE alert <> '';
CREATE INDEX events_by_owner ON events (owner, id) WHERE owner <> '';

-- Small values by name.
CREATE TABLE facts (
  name  TEXT PRIMARY KEY,
  value BLOB NOT NULL
);

-- Large values by name, such as the cell database. Their chunks are written one transaction each, so that
-- alerts are stored in between, and count only once `blobs` names their version.
CREATE TABLE blobs (
  name    TEXT PRIMARY KEY,
  version INTEGER NOT NULL
);
CREATE TABLE blob_chunks (
  name     TEXT NOT NULL,
  version  INTEGER NOT NULL,
  position INTEGER NOT NULL,
  data     BLOB NOT NULL,
  PRIMARY KEY (name, version, position)
);
