package main

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

type inbox struct {
	db *pgxpool.Pool
}

// handleOnce records the event and does its work in one transaction, so both happen or neither does.
// A simultaneous copy waits at the insert, then finds the row, or takes over if the first rolled back.
func (i inbox) handleOnce(ctx context.Context, e event) error {
	return pgx.BeginFunc(ctx, i.db, func(tx pgx.Tx) error {
		inserted, err := tx.Exec(ctx, `INSERT INTO inbox (event_id, body) VALUES ($1, $2) ON CONFLICT DO NOTHING`, e.ID, e.body)
		if err != nil || inserted.RowsAffected() == 0 {
			return err
		}
		return work(ctx, tx, e)
	})
}

// work is what the application does about an event. Replace it with your own.
func work(ctx context.Context, tx pgx.Tx, e event) error {
	object := e.Data.Object
	if object.ID == "" {
		return nil // an event of another shape is still acknowledged, or kyve would retry it for a day
	}
	// Events can arrive out of order, so an older status does not replace a newer one.
	_, err := tx.Exec(ctx, `
		INSERT INTO resources (id, status, status_at) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET status = excluded.status, status_at = excluded.status_at
		WHERE resources.status_at <= excluded.status_at`,
		object.ID, object.Status, time.Unix(e.Created, 0))
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `INSERT INTO notifications (resource_id, event_type) VALUES ($1, $2)`, object.ID, e.Type)
	return err
}
