package engine

import (
	"errors"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/internal/metadata"
	"github.com/recql/recql/tables"
)

// visible is the part of the catalog that exists for a session.
type visible struct{ session *Session }

var _ metadata.Source = visible{}

func (v visible) Tables() []*tables.Table {
	return slices.DeleteFunc(v.session.engine.catalog.Tables(), func(t *tables.Table) bool { return !v.session.sees(t.Name) })
}

func (v visible) Views() []tables.View {
	return slices.DeleteFunc(v.session.engine.catalog.Views(), func(view tables.View) bool { return !v.session.sees(view.Name) })
}

func (v visible) ViewColumns(ctx *sql.Context, view tables.View) ([]metadata.Column, error) {
	statement, err := v.session.prepare(ctx, "SELECT * FROM "+Database+"."+metadata.QuoteName(view.Name))
	if err != nil {
		return nil, err
	}
	columns := make([]metadata.Column, len(statement.columns))
	for i, column := range statement.columns {
		columns[i] = metadata.Column{Name: column.Name, Comment: column.Header, Type: column.Type}
	}
	return columns, nil
}

// failureOf returns an error as SHOW WARNINGS lists it, or nil if it is none.
func failureOf(err error) *metadata.Failure {
	if err == nil || err == io.EOF { //nolint:errorlint // only a bare EOF ends a result
		return nil
	}
	failure, settled := errors.AsType[*Error](err)
	if !settled {
		failure = newError(err)
	}
	return &metadata.Failure{Number: int(failure.Number), Message: failure.Message}
}
