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
	err = s.do(func(t *tx) error {
		var encoded []byte
		err := t.row("SELECT value FROM memos WHERE name = ? AND expires NOT BETWEEN 1 AND ?",
			[]any{name, time.Now().UnixMicro()}, &encoded)
		if err != nil {
			return err
		}
		return json.Unmarshal(encoded, into)
	})
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// CheckWritable writes a memo that has expired already. Its error leaves out the file's name.
func (s *Store) CheckWritable() error {
	// The memo is larger than an event with its log, as a full disk may have room for one more page.
	const size = 64 << 10
	err := s.do(func(t *tx) error {
		_, err := t.exec("REPLACE INTO memos (name, value, expires) VALUES ('writable', json_quote(hex(randomblob(?))), 1)", size/2)
		return err
	})
	if failure, ok := errors.AsType[fileError](err); ok {
		return failure.cause
	}
	return err
}

func (s *Store) forgetExpired() error {
	return s.do(func(t *tx) error {
		_, err := t.exec("DELETE FROM memos WHERE expires BETWEEN 1 AND ?", time.Now().UnixMicro())
		return err
	})
}
