package main

import (
	"context"
	"net/http/httptest"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

const testSecret = "whsec_go_postgres_test"

// checkThenInsert is the inbox's faulty twin: it looks the id up, works, and records the id afterwards.
func (i inbox) checkThenInsert(ctx context.Context, e event) error {
	var seen bool
	err := i.db.QueryRow(ctx, `SELECT EXISTS (SELECT FROM inbox WHERE event_id = $1)`, e.ID).Scan(&seen)
	if err != nil || seen {
		return err
	}
	time.Sleep(100 * time.Millisecond) // as fetching the verification from the provider would take
	return pgx.BeginFunc(ctx, i.db, func(tx pgx.Tx) error {
		if err := work(ctx, tx, e); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `INSERT INTO inbox (event_id, body) VALUES ($1, $2) ON CONFLICT DO NOTHING`, e.ID, e.body)
		return err
	})
}

// loadExample returns the endpoint of hookconform.yaml, on a database of the test's own.
func loadExample(t *testing.T) (endpoint harness.Endpoint, dsn string) {
	dsn = testkit.Postgres(t)
	t.Setenv("DATABASE_URL", dsn)
	t.Setenv(harness.SecretVariable, testSecret)
	config, err := harness.Load("hookconform.yaml")
	require.NoError(t, err)
	endpoint = config.Endpoints[0]
	endpoint.Settle = time.Minute
	return endpoint, dsn
}

func checksWith(endpoint report.Endpoint, status report.Status) map[string]string {
	messages := map[string]string{}
	for _, check := range endpoint.Checks {
		if check.Status == status {
			messages[check.ID] = check.Message
		}
	}
	return messages
}

func TestTheExampleIsConformant(t *testing.T) {
	endpoint, _ := loadExample(t)
	endpoint.Launch.Cmd = "'" + testkit.Build(t, "./examples/go-postgres") + "'"
	endpoint.TimingBudget = 300 * time.Millisecond

	result, err := conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{endpoint}})
	require.NoError(t, err)
	judged := result.Endpoints[0]
	assert.Equal(t, report.Conformant, judged.Verdict, checksWith(judged, report.Inconclusive))
	assert.Empty(t, checksWith(judged, report.Fail))
	for _, id := range []string{"idempotency.simultaneous", "idempotency.restart", "idempotency.replicas", "retry.crash"} {
		assert.Contains(t, checksWith(judged, report.Pass), id)
	}
}

func TestTheCheckThenInsertTwinIsCaughtEveryTime(t *testing.T) {
	const runs, check = 20, "idempotency.simultaneous"
	endpoint, dsn := loadExample(t)
	db, err := pgxpool.New(t.Context(), dsn)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.Exec(t.Context(), schema)
	require.NoError(t, err)
	server := httptest.NewServer(webhook{secret: []byte(testSecret), handle: inbox{db}.checkThenInsert})
	defer server.Close()

	endpoint.Launch, endpoint.Source, endpoint.URL, endpoint.Only = nil, "", server.URL, []string{check}
	config := harness.Config{Endpoints: slices.Repeat([]harness.Endpoint{endpoint}, runs), Concurrency: runs / 2}
	for i := range config.Endpoints {
		config.Endpoints[i].Name = "run-" + strconv.Itoa(i)
	}
	result, err := conformance.Run(t.Context(), config)
	require.NoError(t, err)
	require.Len(t, result.Endpoints, runs)
	for _, judged := range result.Endpoints {
		assert.Contains(t, checksWith(judged, report.Fail), check, judged.Name)
	}
}
