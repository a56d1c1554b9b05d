package probe

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"regexp"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
)

// postgresReader does without pgx's driver for database/sql, which would register its name for the whole process.
type postgresReader struct {
	pool        *pgxpool.Pool
	transaction pgx.TxOptions
}

var (
	// postgresScheme is the scheme as JDBC, SQLAlchemy, GeoDjango and Ecto write it.
	postgresScheme = regexp.MustCompile(`^(?:jdbc:)?(?:postgres|postgresql|postgis|ecto)(?:\+\w+)?://`)
	// sslOption is asyncpg's name for sslmode.
	sslOption = regexp.MustCompile(`([?&])ssl=(disable|allow|prefer|require|verify-ca|verify-full)\b`)
	// clientOptions are for Prisma, Doctrine, Rails, JDBC and asyncpg. The server would refuse them.
	clientOptions = []string{
		"schema", "connection_limit", "pool_timeout", "socket_timeout", "pgbouncer", "statement_cache_size", "serverVersion", "charset",
		"pool", "encoding", "prepared_statements", "currentSchema", "ApplicationName", "prepared_statement_cache_size",
	}
)

func newPostgresReader(dsn string) (*postgresReader, error) {
	dsn = sslOption.ReplaceAllString(postgresScheme.ReplaceAllString(dsn, "postgres://"), "${1}sslmode=$2")
	config, err := pgxpool.ParseConfig(dsn)
	if err != nil { // its text may hold the password
		return nil, errors.New("gives an invalid connection string; the form is postgres://user:password@host:5432/database")
	}
	transaction, options := pgx.TxOptions{AccessMode: pgx.ReadOnly}, config.ConnConfig.RuntimeParams
	if schema := cmp.Or(options["schema"], options["currentSchema"]); schema != "" {
		// PgBouncer would refuse this as an option of the connection.
		transaction.BeginQuery = "BEGIN READ ONLY; SET LOCAL search_path = " + pgx.Identifier{schema}.Sanitize()
	}
	for _, name := range clientOptions {
		delete(options, name)
	}
	// This mode sends the id apart from the query, allows only one statement, and works through PgBouncer.
	config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeExec
	config.MaxConns, config.MinConns, config.MinIdleConns = maxConnections, 0, 0
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	return &postgresReader{pool, transaction}, err
}

func (p *postgresReader) read(ctx context.Context, query, resource string) (columns int, rows [][]sql.NullString, err error) {
	tx, err := p.pool.BeginTx(ctx, p.transaction)
	if err != nil {
		return 0, nil, cannotOpen(err)
	}
	defer func() { _ = tx.Rollback(ctx) }() // there is nothing to keep
	result, err := tx.Query(ctx, query, resource)
	if err != nil {
		return 0, nil, queryFailed(err)
	}
	defer result.Close()
	for len(rows) < maxRows && result.Next() {
		row, err := postgresRow(result)
		if err != nil {
			return 0, nil, queryFailed(err)
		}
		rows = append(rows, row)
	}
	if err := result.Err(); err != nil {
		return 0, nil, queryFailed(err)
	}
	return len(result.FieldDescriptions()), rows, nil
}

// postgresRow returns the server's text for each value, but Go's where it reads better, as "true" does for "t".
func postgresRow(result pgx.Rows) ([]sql.NullString, error) {
	row := make([]sql.NullString, len(result.RawValues()))
	for i, raw := range result.RawValues() {
		row[i] = sql.NullString{String: string(raw), Valid: raw != nil}
		switch field := result.FieldDescriptions()[i]; field.DataTypeOID {
		case pgtype.BoolOID, pgtype.ByteaOID, pgtype.Float4OID, pgtype.Float8OID, pgtype.DateOID, pgtype.TimestampOID, pgtype.TimestamptzOID:
			if err := result.Conn().TypeMap().Scan(field.DataTypeOID, field.Format, raw, &row[i]); err != nil {
				return nil, err
			}
		}
	}
	return row, nil
}

func (p *postgresReader) close() { p.pool.Close() }
