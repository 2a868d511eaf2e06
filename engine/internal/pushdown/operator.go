package pushdown

import (
	"strings"

	"github.com/recql/recql/engine/internal/operator"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

func (c *converter) union(n *operator.SetOperation) *scan.Node {
	if n.Kind != operator.UnionAll {
		return nil
	}
	types := make([]tables.Type, len(n.Columns))
	for i, column := range n.Columns {
		var ok bool
		if types[i], ok = TypeOf(column.Type); !ok {
			return nil
		}
	}
	inputs := make([]*scan.Node, len(n.Inputs))
	for i, input := range n.Inputs {
		in := c.relation(input)
		if in == nil {
			return nil
		}
		columns := scan.Columns(in.Types())
		for at, column := range columns {
			if columns[at] = scan.Cast(column, types[at], scan.HalfUp); columns[at] == nil {
				return nil
			}
		}
		inputs[i] = scan.Project(in, columns, "")
	}
	return scan.Union(inputs, types, "union all")
}

var numberings = map[string]scan.Numbering{"ROW_NUMBER": scan.RowNumber, "RANK": scan.Rank, "DENSE_RANK": scan.DenseRank}

// window takes the functions that number rows.
func window(in *scan.Node, n *operator.Window) *scan.Node {
	var rankings []scan.Ranking
	var texts []string
	for _, call := range n.Calls {
		numbering, ok := numberings[call.Function]
		if !ok {
			return nil
		}
		rankings = append(rankings, scan.Ranking{Numbering: numbering, Partition: call.Partition, Order: call.Order, Descending: call.Descending})
		texts = append(texts, call.Text)
	}
	return scan.Ranked(in, rankings, "window "+strings.Join(texts, ", "))
}
