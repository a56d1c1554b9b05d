package testkit

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

// Postgres returns a connection URL whose tables go into a schema of the test's own, or treats the server as Missing.
func Postgres(t testing.TB) string {
	t.Helper()
	server := os.Getenv("HOOKCONFORM_TEST_POSTGRES")
	if server == "" {
		Missing(t, "HOOKCONFORM_TEST_POSTGRES is not set; `.ci/postgres start` prints a value for it")
	}
	address, err := url.Parse(server)
	require.NoError(t, err)
	ctx := context.WithoutCancel(t.Context())
	conn, err := pgx.Connect(ctx, server)
	require.NoError(t, err)

	schema := "test_" + strings.ToLower(rand.Text())
	_, err = conn.Exec(ctx, "CREATE SCHEMA "+schema)
	require.NoError(t, err)
	t.Cleanup(func() {
		defer conn.Close(ctx)
		_, err := conn.Exec(ctx, "DROP SCHEMA "+schema+" CASCADE")
		require.NoError(t, err)
	})
	query := address.Query()
	query.Set("search_path", schema)
	address.RawQuery = query.Encode()
	return address.String()
}
