package store

import (
	"encoding/json"
	"errors"
	"time"
)

// Remember stores a small value as JSON, until it expires. A zero time means never.
func (s *Store) Remember(name string, value any, expires time.Time) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return s.do(func(t *tx) error {
		_, err := t.exec("REPLACE INTO memos (name, value, expires) VALUES (?, ?, ?)", name, string(encoded), toMicros(expires))
		return err
	})
}

// Recall reads what Remember stored. It leaves into alone if there is nothing.
func (s *Store) Recall(name string, into any) (found bool, err error) {
	var encoded []byte
	err = s.do(func(t *tx) error {
		return t.row("SELECT value FROM memos WHERE name = ? AND expires NOT BETWEEN 1 AND ?",
			[]any{name, time.Now().UnixMicro()}, &encoded)
	})
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return true, json.Unmarshal(encoded, into)
}

func (s *Store) forgetExpired() error {
	return s.do(func(t *tx) error {
		_, err := t.exec("DELETE FROM memos WHERE expires BETWEEN 1 AND ?", time.Now().UnixMicro())
		return err
	})
}
