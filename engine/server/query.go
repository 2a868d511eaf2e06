package server

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/engine/script"
	"github.com/recql/recql/engine/server/internal/wire"
)

// flushInterval keeps rows that are slow to come from waiting for a full buffer.
const flushInterval = 20 * time.Millisecond

// query answers COM_QUERY. Of several statements, the first to fail is the last to run.
func (c *connection) query(ctx context.Context, text string) error {
	defer func() { c.out.Status &^= mysql.ServerMoreResultsExists }()
	c.out.Status |= mysql.ServerMoreResultsExists
	statements := c.split(text)
	for i, statement := range statements {
		if i == len(statements)-1 {
			c.out.Status &^= mysql.ServerMoreResultsExists
		}
		start := func(ctx context.Context) (*engine.Result, error) { return c.session.Query(ctx, statement, nil) }
		if err := c.run(ctx, statement, start, c.out.TextRows); err != nil {
			return err
		}
	}
	return nil
}

// split returns at least one statement, and only one unless the client has allowed more.
func (c *connection) split(text string) []string {
	if c.login.Capabilities&mysql.CapabilityClientMultiStatements == 0 || !strings.Contains(text, ";") {
		return []string{text}
	}
	statements, _ := script.Split(text)
	if len(statements) < 2 {
		return []string{text}
	}
	sources := make([]string, len(statements))
	for i, statement := range statements {
		sources[i] = statement.Source
	}
	return sources
}

type (
	starter   func(context.Context) (*engine.Result, error)
	rowWriter func([]wire.Column, *scan.Batch) error
)

// run starts a statement under the time limit, sends its result and logs it.
func (c *connection) run(ctx context.Context, text string, start starter, write rowWriter) error {
	ctx, cancel := c.withTimeLimit(ctx)
	defer cancel()
	entry := logEntry{text: text, started: time.Now()}
	entry.err = c.respond(ctx, start, write, &entry)
	c.logStatement(entry)
	return entry.err
}

func (c *connection) respond(ctx context.Context, start starter, write rowWriter, entry *logEntry) error {
	result, err := start(ctx)
	if err != nil {
		return err
	}
	defer result.Close()
	columns := wireColumns(result.Columns())
	entry.rows, err = c.sendRows(result, columns, write)
	err = cmp.Or(err, result.Close())
	entry.warnings, entry.notes = len(result.Warnings()), result.Notes()
	switch {
	case err != nil:
		return err
	case len(columns) == 0:
		c.followSession()
		c.out.OK(entry.warnings)
	default:
		c.out.EndRows(entry.warnings)
	}
	return nil
}

// sendRows waits for the first rows before it describes them, so that
// most failures are a plain error and not the end of a result.
func (c *connection) sendRows(result *engine.Result, columns []wire.Column, write rowWriter) (rows int, err error) {
	flushed := time.Now()
	batch, err := result.Next()
	if len(columns) > 0 && (err == nil || errors.Is(err, io.EOF)) {
		c.out.Columns(columns)
	}
	for ; err == nil; batch, err = result.Next() {
		if err := write(columns, batch); err != nil {
			return rows, err
		}
		rows += batch.Rows
		if time.Since(flushed) > flushInterval {
			c.out.Flush()
			flushed = time.Now()
		}
	}
	if errors.Is(err, io.EOF) {
		return rows, nil
	}
	return rows, err
}

func wireColumns(columns []engine.Column) []wire.Column {
	described := make([]wire.Column, len(columns))
	for i, column := range columns {
		described[i] = wire.Column{
			Name: column.Name, Table: column.Table, Origin: column.Origin,
			Type: column.Type, NotNull: column.NotNull, Binary: column.Binary,
		}
		if column.Table != "" {
			described[i].Schema = engine.Database
		}
	}
	return described
}
