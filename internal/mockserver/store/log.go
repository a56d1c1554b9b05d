package store

import (
	"database/sql"
	"encoding/json"
	"strings"
)

// Filter selects deliveries. A zero field selects all.
type Filter struct {
	ID, EndpointID                         int64
	Provider, EventType, EventID, Resource string
	Status                                 Status
	// Before is the ID that the previous page ended with.
	Before int64
	Limit  int
	// BodyBytes is how much of each event's body to read.
	BodyBytes int
}

// Log returns the selected deliveries with their attempts, newest first.
func (s *Store) Log(filter Filter) (deliveries []Delivery, err error) {
	query, args := filter.query()
	err = s.do(func(t *tx) (err error) {
		deliveries, err = collect(t, scanDelivery, query, args...)
		for i := 0; i < len(deliveries) && err == nil; i++ {
			deliveries[i].Attempts, err = collect(t, scanAttempt,
				"SELECT record FROM attempts WHERE delivery = ? ORDER BY rowid", deliveries[i].ID)
		}
		return err
	})
	return deliveries, err
}

func (f Filter) query() (query string, args []any) {
	body := "e.body"
	if f.BodyBytes > 0 {
		body, args = "substr(e.body, 1, ?)", []any{f.BodyBytes}
	}
	conditions := []string{"e.seq = d.event"}
	where := func(condition string, value any) {
		if value != "" && value != int64(0) {
			conditions, args = append(conditions, condition), append(args, value)
		}
	}
	where("d.id = ?", f.ID)
	where("d.id < ?", f.Before)
	where("d.endpoint = ?", f.EndpointID)
	where("d.status = ?", string(f.Status))
	where("e.provider = ?", f.Provider)
	where("e.type = ?", f.EventType)
	where("e.id = ?", f.EventID)
	where("e.resource = ?", f.Resource)
	query = "SELECT " + deliveryColumns + ", " + body + " FROM deliveries d, events e WHERE " +
		strings.Join(conditions, " AND ") + " ORDER BY d.id DESC"
	if f.Limit > 0 {
		query, args = query+" LIMIT ?", append(args, f.Limit)
	}
	return query, args
}

func scanAttempt(rows *sql.Rows) (attempt Attempt, err error) {
	var record []byte
	if err = rows.Scan(&record); err == nil {
		err = json.Unmarshal(record, &attempt)
	}
	return attempt, err
}
