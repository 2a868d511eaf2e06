package engine

import (
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/recql/recql/engine/internal/exact"
)

// explain gives the plan of a query and those of its subqueries, one line to a row.
func (s *Session) explain(result *Result, statement *sqlparser.Explain, values parameters) error {
	const errorViewNotExplainable = 1345
	explained, ok := statement.Statement.(sqlparser.SelectStatement)
	if !ok || statement.Analyze {
		return exact.Errorf(mysql.ERNotSupportedYet, "only EXPLAIN of a query is supported, without ANALYZE")
	}
	query, err := s.plan(result.ctx, explained, values, selectLimit(result.ctx))
	if err != nil {
		return err
	}
	if query.readsHidden {
		return exact.Errorf(errorViewNotExplainable, "EXPLAIN would show tables that this account may read only through a view")
	}
	plans := []string{query.Root.String()}
	shown := map[int]bool{}
	for _, subquery := range query.Subqueries {
		if !shown[subquery.Number] {
			plans = append(plans, fmt.Sprintf("subquery%d:\n%s", subquery.Number, subquery.Plan))
		}
		shown[subquery.Number] = true
	}
	var rows []sql.Row
	for line := range strings.Lines(strings.Join(plans, "\n")) {
		if line = strings.TrimRight(line, " \n"); line != "" {
			rows = append(rows, sql.Row{line})
		}
	}
	return result.readRows(sql.Schema{{Name: "plan", Type: types.LongText}}, sql.RowsToRowIter(rows...))
}
