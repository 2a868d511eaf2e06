// Package pushdown joins go-mysql-server to the scan. [NewTable] presents a table to the planner,
// and [Rewrite] then replaces each part of the finished plan that the scan can run with a [Node].
// What the scan cannot take stays with the row engine, and gives the same answer.
//
// The plans have exec indexes and no outer-scope rows, and every expression's type is true:
// values cross between the two engines by their declared types. The scan's workers evaluate
// expressions too, so the context's session must take warnings from any goroutine.
package pushdown

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// Table is a table as go-mysql-server sees it.
type Table struct {
	table  *tables.Table
	schema sql.Schema
}

var _ sql.StatisticsTable = (*Table)(nil)

// NewTable presents all columns of the table, the implicit ones too.
func NewTable(table *tables.Table) *Table {
	schema := make(sql.Schema, len(table.Columns))
	for i, column := range table.Columns {
		schema[i] = &sql.Column{Name: column.Name, Type: ColumnType(column), Nullable: true, Source: table.Name}
	}
	return &Table{table: table, schema: schema}
}

// Name implements sql.Table.
func (t *Table) Name() string { return t.table.Name }

// String implements sql.Table.
func (t *Table) String() string { return t.table.Name }

// Schema implements sql.Table.
func (t *Table) Schema(*sql.Context) sql.Schema { return t.schema }

// Collation implements sql.Table.
func (t *Table) Collation() sql.CollationID { return sql.Collation_Default }

// RowCount gives the planner an estimate.
func (t *Table) RowCount(*sql.Context) (count uint64, exact bool, err error) {
	rows, _ := t.table.Estimate()
	return uint64(rows), false, nil
}

// DataLength returns the size of the table's files.
func (t *Table) DataLength(*sql.Context) (uint64, error) {
	_, bytes := t.table.Estimate()
	return uint64(bytes), nil
}

type wholeTable struct{}

func (wholeTable) Key() []byte { return nil }

// Partitions returns one partition: the scan divides the work by itself.
func (t *Table) Partitions(*sql.Context) (sql.PartitionIter, error) {
	return sql.PartitionsToPartitionIter(wholeTable{}), nil
}

// PartitionRows decodes every column. A plan that has been through Rewrite does not call it.
func (t *Table) PartitionRows(ctx *sql.Context, _ sql.Partition) (sql.RowIter, error) {
	return (&Node{plan: t.scan(), schema: t.schema, needed: all(len(t.schema))}).RowIter(ctx, nil)
}

func (t *Table) scan() *scan.Node { return scan.Table(t.table, t.table.Columns) }
