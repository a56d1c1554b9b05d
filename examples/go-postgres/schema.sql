-- One row for each event that has been handled. The primary key is what stops duplicates.
CREATE TABLE IF NOT EXISTS inbox (
    event_id    text PRIMARY KEY,
    body        bytea NOT NULL, -- as it was signed; jsonb would refuse \u0000
    received_at timestamptz NOT NULL DEFAULT now()
);

-- The newest known status of each verification, subscription and wallet.
CREATE TABLE IF NOT EXISTS resources (
    id        text PRIMARY KEY,
    status    text NOT NULL,
    status_at timestamptz NOT NULL
);

-- Messages for a worker to send. An email cannot be rolled back, but a row that asks for one can.
CREATE TABLE IF NOT EXISTS notifications (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    resource_id text NOT NULL REFERENCES resources,
    event_type  text NOT NULL
);
CREATE INDEX IF NOT EXISTS notifications_by_resource ON notifications (resource_id);
