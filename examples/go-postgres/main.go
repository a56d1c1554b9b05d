// Command go-postgres receives kyve's webhooks into a transactional inbox on PostgreSQL.
package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

//go:embed schema.sql
var schema string

func main() {
	log.Fatal(serve(context.Background()))
}

func serve(ctx context.Context) error {
	secret := os.Getenv("KYVE_WEBHOOK_SECRET")
	if secret == "" {
		return errors.New("KYVE_WEBHOOK_SECRET is not set") // anyone can sign with an empty key
	}
	db, err := pgxpool.New(ctx, os.Getenv("DATABASE_URL"))
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.Exec(ctx, schema); err != nil {
		return err
	}

	routes := http.NewServeMux()
	routes.Handle("POST /webhooks/kyve", webhook{secret: []byte(secret), handle: inbox{db}.handleOnce})
	server := &http.Server{
		Addr:        net.JoinHostPort(cmp.Or(os.Getenv("HOST"), "127.0.0.1"), cmp.Or(os.Getenv("PORT"), "8080")),
		Handler:     routes,
		ReadTimeout: 10 * time.Second,
	}
	log.Printf("listening on %s", server.Addr)
	return server.ListenAndServe()
}
