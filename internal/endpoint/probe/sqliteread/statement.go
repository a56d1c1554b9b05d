package sqliteread

import (
	"database/sql"
	"strconv"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// run takes the statements of a script in turn.
func (c *Conn) run(script, argument string, maxRows int) (result Result, err error) {
	// One allocation holds both texts, and outlives the statements that point into it.
	texts, err := libc.CString(argument + script)
	if err != nil {
		return Result{}, err
	}
	defer libc.Xfree(c.tls, texts)
	out := c.tls.Alloc(2 * pointerSize)
	defer c.tls.Free(2 * pointerSize)

	for rest := texts + uintptr(len(argument)); ; rest = libc.AtomicLoadPUintptr(out + pointerSize) {
		if err := c.errorOf(sqlite3.Xsqlite3_prepare_v2(c.tls, c.db, rest, -1, out, out+pointerSize)); err != nil {
			return Result{}, err
		}
		statement := libc.AtomicLoadPUintptr(out)
		if statement == 0 { // only space and comments were left
			return result, nil
		}
		result, err = c.execute(statement, texts, int32(len(argument)), maxRows)
		sqlite3.Xsqlite3_finalize(c.tls, statement)
		if err != nil {
			return Result{}, err
		}
	}
}

func (c *Conn) execute(statement, argument uintptr, length int32, maxRows int) (Result, error) {
	for i := range sqlite3.Xsqlite3_bind_parameter_count(c.tls, statement) {
		if err := c.errorOf(sqlite3.Xsqlite3_bind_text(c.tls, statement, i+1, argument, length, sqlite3.SQLITE_STATIC)); err != nil {
			return Result{}, err
		}
	}
	result := Result{Columns: int(sqlite3.Xsqlite3_column_count(c.tls, statement))}
	for len(result.Rows) < maxRows {
		if code := sqlite3.Xsqlite3_step(c.tls, statement); code != sqlite3.SQLITE_ROW {
			return result, c.errorOf(code)
		}
		row := make([]sql.NullString, sqlite3.Xsqlite3_column_count(c.tls, statement))
		for i := range row {
			row[i] = c.column(statement, int32(i))
		}
		result.Columns, result.Rows = len(row), append(result.Rows, row)
	}
	return result, nil
}

func (c *Conn) column(statement uintptr, i int32) sql.NullString {
	switch sqlite3.Xsqlite3_column_type(c.tls, statement, i) {
	case sqlite3.SQLITE_NULL:
		return sql.NullString{}
	case sqlite3.SQLITE_FLOAT: // the engine writes 2 as "2.0", which is no count
		return sql.NullString{String: strconv.FormatFloat(sqlite3.Xsqlite3_column_double(c.tls, statement, i), 'g', -1, 64), Valid: true}
	}
	return sql.NullString{String: libc.GoString(sqlite3.Xsqlite3_column_text(c.tls, statement, i)), Valid: true}
}
