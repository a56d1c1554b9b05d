package store

import (
	"database/sql"
	"encoding/json"
	"strings"
	"time"
)

// deliveryColumns is what scanDelivery reads, less the body, which comes last.
const deliveryColumns = `d.id, d.endpoint, d.origin, d.faults, d.status, d.due, d.tries, d.first_sent,
	d.retry_reason, d.ack_lost, e.seq, e.provider, e.type, e.id, e.resource, e.state, e.time`

// Waiting is the little that must be remembered about a pending delivery.
type Waiting struct {
	ID, EndpointID int64
	Due            time.Time
}

// Waiting lists the pending deliveries.
func (s *Store) Waiting() ([]Waiting, error) {
	return list(s, func(rows *sql.Rows) (w Waiting, err error) {
		var due int64
		err = rows.Scan(&w.ID, &w.EndpointID, &due)
		w.Due = fromMicros(due)
		return w, err
	}, "SELECT id, endpoint, due FROM deliveries WHERE status = ?", Pending)
}

// Delivery returns one delivery with its event, but without its attempts.
func (s *Store) Delivery(id int64) (Delivery, error) {
	found, err := list(s, scanDelivery,
		"SELECT "+deliveryColumns+", e.body FROM deliveries d JOIN events e ON e.seq = d.event WHERE d.id = ?", id)
	if err != nil {
		return Delivery{}, err
	}
	if len(found) == 0 {
		return Delivery{}, ErrNotFound
	}
	return found[0], nil
}

// AddDelivery stores another delivery of a stored event, and fills in its ID.
func (s *Store) AddDelivery(delivery *Delivery) error {
	return s.do(func(t *tx) error {
		var seq int64
		if err := t.row("SELECT seq FROM events WHERE seq = ?", []any{delivery.Event.Seq}, &seq); err != nil {
			return err // pruned since it was read
		}
		return t.addDelivery(delivery)
	})
}

// Record appends a delivery's Attempts to the log and saves its progress. In the same
// transaction it adds sequel, if that is not nil. A delivery that was cancelled in the
// meantime only gets the log entries, and live is false.
func (s *Store) Record(delivery Delivery, sequel *Delivery) (live bool, err error) {
	records, err := encodeAttempts(delivery.Attempts)
	if err != nil {
		return false, err
	}
	err = s.do(func(t *tx) error {
		result, err := t.exec(`UPDATE deliveries SET status = ?, due = ?, tries = ?, first_sent = ?, retry_reason = ?, ack_lost = ?
			WHERE id = ? AND status = 'pending'`,
			string(delivery.Status), toMicros(delivery.Due), delivery.Tries, toMicros(delivery.FirstSent),
			delivery.RetryReason, delivery.AckLost, delivery.ID)
		if err != nil {
			return err
		}
		changed, err := result.RowsAffected()
		if err != nil {
			return err
		}
		if live = changed > 0; live && sequel != nil {
			if err := t.addDelivery(sequel); err != nil {
				return err
			}
		}
		return t.addAttempts(delivery.ID, records)
	})
	return live, err
}

func (t *tx) addDelivery(d *Delivery) error {
	records, err := encodeAttempts(d.Attempts)
	if err != nil {
		return err
	}
	faults := make([]string, len(d.Faults))
	for i, fault := range d.Faults {
		faults[i] = string(fault)
	}
	d.ID, err = t.insert(`INSERT INTO deliveries (event, endpoint, origin, faults, status, due, tries, first_sent, retry_reason)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		d.Event.Seq, d.EndpointID, string(d.Origin), strings.Join(faults, " "), string(d.Status),
		toMicros(d.Due), d.Tries, toMicros(d.FirstSent), d.RetryReason)
	if err != nil {
		return err
	}
	return t.addAttempts(d.ID, records)
}

func encodeAttempts(attempts []Attempt) ([]string, error) {
	records := make([]string, len(attempts))
	for i := range attempts {
		record, err := json.Marshal(&attempts[i])
		if err != nil {
			return nil, err
		}
		records[i] = string(record)
	}
	return records, nil
}

func (t *tx) addAttempts(delivery int64, records []string) error {
	for _, record := range records {
		if _, err := t.exec("INSERT INTO attempts (delivery, record) VALUES (?, ?)", delivery, record); err != nil {
			return err
		}
	}
	return nil
}

func scanDelivery(rows *sql.Rows) (d Delivery, err error) {
	var faults string
	var due, firstSent, eventTime int64
	e := &d.Event
	err = rows.Scan(&d.ID, &d.EndpointID, &d.Origin, &faults, &d.Status, &due, &d.Tries, &firstSent,
		&d.RetryReason, &d.AckLost, &e.Seq, &e.Provider, &e.Type, &e.ID, &e.Resource, &e.State, &eventTime, &e.Body)
	d.Due, d.FirstSent, e.Time = fromMicros(due), fromMicros(firstSent), fromMicros(eventTime)
	for fault := range strings.FieldsSeq(faults) {
		d.Faults = append(d.Faults, Fault(fault))
	}
	return d, err
}
