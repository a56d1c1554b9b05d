package store

import (
	"database/sql"
	"encoding/json"
)

// SaveEndpoint stores an endpoint, and gives it an ID if it has none.
func (s *Store) SaveEndpoint(endpoint *Endpoint) error {
	record, err := json.Marshal(endpoint)
	if err != nil {
		return err
	}
	return s.do(func(t *tx) (err error) {
		endpoint.ID, err = t.insert("REPLACE INTO endpoints (id, record) VALUES (nullif(?, 0), ?)", endpoint.ID, string(record))
		return err
	})
}

// Endpoints returns all endpoints, oldest first.
func (s *Store) Endpoints() ([]Endpoint, error) {
	return list(s, func(rows *sql.Rows) (endpoint Endpoint, err error) {
		var record []byte
		if err = rows.Scan(&endpoint.ID, &record); err == nil {
			err = json.Unmarshal(record, &endpoint)
		}
		return endpoint, err
	}, "SELECT id, record FROM endpoints ORDER BY id")
}

// DeleteEndpoint forgets an endpoint and cancels its pending deliveries. Its log stays.
func (s *Store) DeleteEndpoint(id int64) error {
	return s.do(func(t *tx) error {
		if _, err := t.exec("DELETE FROM endpoints WHERE id = ?", id); err != nil {
			return err
		}
		_, err := t.exec("UPDATE deliveries SET status = ?, due = 0 WHERE endpoint = ? AND status = ?", Cancelled, id, Pending)
		return err
	})
}
