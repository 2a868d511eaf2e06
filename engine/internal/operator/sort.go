package operator

import (
	"cmp"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
)

const noLimit = math.MaxInt64 / 4

// firstSorted is a sort of which only the first rows are read.
type firstSorted struct {
	*plan.Sort
	count int64
}

// limit lets a sort under a LIMIT drop rows as it goes.
func (x *Executor) limit(ctx *sql.Context, node *plan.Limit) (sql.RowIter, error) {
	count, child := rowCount(node.Limit), node.Child
	offset, hasOffset := child.(*plan.Offset)
	if hasOffset {
		count, child = count+rowCount(offset.Offset), offset.Child
	}
	sort, isSorted := child.(*plan.Sort)
	if !isSorted {
		return nil, nil
	}
	if child = (&firstSorted{sort, count}); hasOffset {
		child = plan.NewOffset(offset.Offset, child)
	}
	return x.Rows(ctx, plan.NewLimit(node.Limit, child))
}

func rowCount(e sql.Expression) int64 {
	value, _ := exact.Constant(e)
	if count, ok := exact.Int(value); ok {
		return min(count, noLimit)
	}
	return noLimit
}

// sortEntry is a row with its keys. Its position in the input decides ties.
type sortEntry struct {
	keys, row sql.Row
	position  int
}

func (e sortEntry) size() int64 { return exact.RowSize(e.keys) + exact.RowSize(e.row) }

func (x *Executor) sort(ctx *sql.Context, node *plan.Sort, count int64, held *memory) ([]sql.Row, error) {
	const slack = 1024
	var keys []sql.Expression
	var descending []bool
	for _, condition := range node.SortConditions {
		keys, descending = append(keys, condition.Expr), append(descending, condition.Order == sql.Descending)
	}
	var entries []sortEntry
	position := 0
	err := x.Each(ctx, node.Child, func(row sql.Row) (bool, error) {
		values, err := exact.EvalAll(ctx, keys, row)
		if err != nil {
			return false, err
		}
		entry := sortEntry{values, row, position}
		entries, position = append(entries, entry), position+1
		grown := entry.size()
		if int64(len(entries)-slack)/2 > count {
			sortEntries(ctx, entries, descending)
			for _, dropped := range entries[count:] {
				grown -= dropped.size()
			}
			entries = entries[:count]
		}
		return true, held.add(grown)
	})
	if err != nil {
		return nil, err
	}
	sortEntries(ctx, entries, descending)
	rows := make([]sql.Row, len(entries))
	for i, entry := range entries {
		rows[i] = entry.row
	}
	return rows, ctx.Err()
}

// sortEntries gives up on the order once the context has ended.
func sortEntries(ctx *sql.Context, entries []sortEntry, descending []bool) {
	const checkEvery = 4096
	comparisons, cancelled := 0, false
	slices.SortFunc(entries, func(a, b sortEntry) int {
		if comparisons++; comparisons%checkEvery == 0 {
			cancelled = ctx.Err() != nil
		}
		if cancelled {
			return 0
		}
		return cmp.Or(exact.OrderRows(a.keys, b.keys, descending), a.position-b.position)
	})
}
