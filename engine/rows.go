package engine

import (
	"fmt"
	"math/big"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/internal/bind"
	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

func newColumns(ctx *sql.Context, bound []bind.Column) []Column {
	columns := make([]Column, len(bound))
	for i, column := range bound {
		columns[i] = newColumn(ctx, column)
	}
	return columns
}

func newColumn(ctx *sql.Context, bound bind.Column) Column {
	t := bound.Type
	column := Column{
		Name: bound.Name, NotNull: bound.NotNull, Binary: sqltypes.IsBinary(t.Type()),
		Table: bound.Table, Origin: bound.Origin, Header: bound.Header, Display: bound.Display,
	}
	switch family := exact.FamilyOf(t); {
	case t.Type() == sqltypes.Decimal:
		column.Type = tables.Type{Kind: tables.Decimal, Size: exact.Digits(t), Scale: exact.Scale(t)}
	case family == exact.Number:
		column.Type = tables.Type{Kind: tables.Integer, Size: exact.Digits(t), Unsigned: sqltypes.IsUnsigned(t.Type()) || t.Type() == sqltypes.Bit}
	case family == exact.Float:
		column.Type = tables.Type{Kind: tables.Float}
	case t.Type() == sqltypes.Date:
		column.Type = tables.Type{Kind: tables.Date}
	case family == exact.Date:
		column.Type = tables.Type{Kind: tables.DateTime, Scale: exact.Scale(t)}
	default:
		column.Type = tables.Type{Kind: tables.Text, Size: int(min(exact.TextLength(ctx, t), longestText))}
	}
	return column
}

const (
	longestText = 1<<31 - 1
	// A batch ends at whichever of these comes first.
	batchRows  = 1024
	batchBytes = 4 << 20
)

// rowBatcher gathers the rows of the row engine into batches.
type rowBatcher struct {
	ctx     *sql.Context
	rows    sql.RowIter
	schema  sql.Schema
	columns []Column
	err     error // follows the rows before it
	digits  big.Int
}

func (b *rowBatcher) Next() (*scan.Batch, error) {
	batch := &scan.Batch{Columns: make([]scan.Vector, len(b.columns))}
	for i, column := range b.columns {
		batch.Columns[i] = scan.NewVector(column.Type)
	}
	for size := int64(0); b.err == nil && batch.Rows < batchRows && size < batchBytes; batch.Rows++ {
		var row sql.Row
		if row, b.err = b.rows.Next(b.ctx); b.err != nil {
			break
		}
		size += exact.RowSize(row)
		for i := range batch.Columns {
			if err := b.add(&batch.Columns[i], b.schema[i], row[i]); err != nil {
				return nil, err
			}
		}
	}
	if batch.Rows == 0 {
		return nil, b.err
	}
	return batch, nil
}

func (b *rowBatcher) add(vector *scan.Vector, column *sql.Column, value any) error {
	if value == nil {
		vector.AddNull()
		return nil
	}
	switch vector.Kind() {
	case tables.Integer, tables.Decimal:
		return b.addNumber(vector, column, value)
	case tables.Float:
		vector.AddFloat(exact.Float64(value))
	case tables.Date, tables.DateTime:
		moment, ok := value.(time.Time)
		if !ok {
			return fmt.Errorf("column %s: %v is not a date", column.Name, value)
		}
		vector.AddDateTime(codec.DateTimeOf(moment))
	default:
		text, err := exact.Print(b.ctx, value, column.Type)
		vector.AddText([]byte(text))
		return err
	}
	return nil
}

func (b *rowBatcher) addNumber(vector *scan.Vector, column *sql.Column, value any) error {
	if n, ok := exact.Int(value); ok && vector.Scale() == 0 {
		vector.AddInt(n)
		return nil
	}
	number := exact.Decimal(value)
	scaled := exact.Rescale(number, vector.Scale(), exact.HalfUp)
	if scaled != number && scaled.Cmp(number) != 0 {
		return fmt.Errorf("column %s: %s has more decimal places than its type\n  CAST it to a DECIMAL that has room", column.Name, exact.String(number))
	}
	if b.digits.Set(scaled.Coeff.MathBigInt()); scaled.Negative {
		b.digits.Neg(&b.digits)
	}
	vector.AddBig(&b.digits)
	return nil
}

// Close ignores an error, which could only be about rows that nobody will read.
func (b *rowBatcher) Close() { _ = b.rows.Close(b.ctx) }
