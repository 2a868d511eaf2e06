package server

import (
	"context"
	"time"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/engine/internal/metadata"
	"github.com/recql/recql/engine/server/internal/wire"
)

// maxParameters is the most that the protocol can count.
const maxParameters = 1<<16 - 1

var errTooManyParameters = mysql.NewSQLError(1390, mysql.SSUnknownSQLState,
	"a prepared statement has at most %d placeholders; write the values into it instead", maxParameters)

type preparedStatement struct {
	text       string
	statement  *engine.Statement
	parameters wire.Parameters
}

func (c *connection) prepare(ctx context.Context, text string) error {
	started := time.Now()
	statement, err := c.checkedStatement(ctx, text)
	if err != nil {
		c.logStatement(logEntry{text: text, started: started, err: err})
		return err
	}
	c.lastPrepared++
	c.prepared[c.lastPrepared] = &preparedStatement{
		text: text, statement: statement, parameters: wire.Parameters{Count: statement.Parameters()},
	}
	c.out.Prepared(c.lastPrepared, statement.Parameters(), wireColumns(statement.Columns()))
	return nil
}

func (c *connection) checkedStatement(ctx context.Context, text string) (*engine.Statement, error) {
	if len(c.prepared) >= metadata.MaxPrepared {
		return nil, metadata.ErrTooManyPrepared
	}
	ctx, cancel := c.withTimeLimit(ctx)
	defer cancel()
	statement, err := c.session.Prepare(ctx, text)
	if err == nil && statement.Parameters() > maxParameters {
		return nil, errTooManyParameters
	}
	return statement, err
}

func (c *connection) execute(ctx context.Context, body *wire.Decoder) error {
	prepared, err := c.findPrepared(body)
	if err != nil {
		return err
	}
	return c.run(ctx, prepared.text, func(ctx context.Context) (*engine.Result, error) {
		bound, err := prepared.parameters.Bind(body, c.clientCharset)
		if err != nil {
			return nil, err
		}
		values := make([]engine.Value, len(bound))
		for i, value := range bound {
			values[i] = engine.Value(value)
		}
		return prepared.statement.Query(ctx, values)
	}, c.out.BinaryRows)
}

// addLongData has no reply, even for a statement that does not exist.
func (c *connection) addLongData(body *wire.Decoder) {
	if prepared, err := c.findPrepared(body); err == nil {
		prepared.parameters.AddLongData(body, maxPacketBytes)
	}
}

func (c *connection) resetStatement(body *wire.Decoder) error {
	prepared, err := c.findPrepared(body)
	if err != nil {
		return err
	}
	prepared.parameters.Reset()
	c.out.OK(0)
	return nil
}

func (c *connection) findPrepared(body *wire.Decoder) (*preparedStatement, error) {
	id := uint32(body.Uint(4))
	if prepared, found := c.prepared[id]; found {
		return prepared, nil
	}
	return nil, metadata.UnknownPrepared(id)
}
