package store

import (
	"database/sql"
	"encoding/json"
)

// pruneBatch is how many events one operation removes, so that deliveries go on in between.
const pruneBatch = 200

// AddEvent stores an event with its deliveries, all or none, and fills in their keys.
func (s *Store) AddEvent(event *Event, deliveries []Delivery) error {
	return s.do(func(t *tx) (err error) {
		event.Seq, err = t.insert(
			"INSERT INTO events (provider, type, id, resource, state, time, body) VALUES (?, ?, ?, ?, ?, ?, ?)",
			event.Provider, event.Type, event.ID, event.Resource, event.State, toMicros(event.Time), event.Body)
		for i := 0; i < len(deliveries) && err == nil; i++ {
			deliveries[i].Event = *event
			err = t.addDelivery(&deliveries[i])
		}
		return err
	})
}

// History returns the newest events about one resource, newest first. Only the first has its body.
func (s *Store) History(provider, resource string, limit int) (events []Event, err error) {
	err = s.do(func(t *tx) (err error) {
		events, err = collect(t, func(rows *sql.Rows) (Event, error) {
			event := Event{Provider: provider, Resource: resource}
			var micros int64
			err := rows.Scan(&event.Seq, &event.Type, &event.ID, &event.State, &micros)
			event.Time = fromMicros(micros)
			return event, err
		}, "SELECT seq, type, id, state, time FROM events WHERE resource = ? AND provider = ? ORDER BY seq DESC LIMIT ?",
			resource, provider, limit)
		if err != nil {
			return err
		}
		if len(events) == 0 {
			return ErrNotFound
		}
		return t.row("SELECT body FROM events WHERE seq = ?", []any{events[0].Seq}, &events[0].Body)
	})
	return events, err
}

// Prune removes all but the newest keep events, with their deliveries and attempts.
// An event that has a pending delivery stays, however old it is. Expired memos go too.
func (s *Store) Prune(keep int) error {
	for after, more := int64(0), true; more; {
		err := s.do(func(t *tx) error {
			old, err := collect(t, scanID, `SELECT seq FROM events
				WHERE seq > ? AND seq <= (SELECT max(seq) FROM events) - ?
				AND NOT EXISTS (SELECT 1 FROM deliveries WHERE event = seq AND status = ?)
				ORDER BY seq LIMIT ?`, after, keep, Pending, pruneBatch)
			if more = len(old) == pruneBatch; err != nil || len(old) == 0 {
				return err
			}
			after = old[len(old)-1]
			return t.deleteEvents(old)
		})
		if err != nil {
			return err
		}
	}
	return s.forgetExpired()
}

func (t *tx) deleteEvents(seqs []int64) error {
	list, err := json.Marshal(seqs)
	if err != nil {
		return err
	}
	for _, query := range []string{
		"DELETE FROM attempts WHERE delivery IN (SELECT id FROM deliveries WHERE event IN (SELECT value FROM json_each(?)))",
		"DELETE FROM deliveries WHERE event IN (SELECT value FROM json_each(?))",
		"DELETE FROM events WHERE seq IN (SELECT value FROM json_each(?))",
	} {
		if _, err := t.exec(query, string(list)); err != nil {
			return err
		}
	}
	return nil
}

func scanID(rows *sql.Rows) (id int64, err error) {
	err = rows.Scan(&id)
	return id, err
}
