package metadata

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/vt/sqlparser"
)

// Failure is the error that ended a statement.
type Failure struct {
	Number  int
	Message string
}

type diagnostic struct {
	level string
	Failure
}

func (s *Session) setDiagnostics(ctx *sql.Context, warnings []string, failure *Failure) {
	s.diagnostics = nil
	for _, message := range warnings {
		s.diagnostics = append(s.diagnostics, diagnostic{"Warning", Failure{mysql.ERTruncatedWrongValue, message}})
	}
	if failure != nil {
		s.diagnostics = append(s.diagnostics, diagnostic{"Error", *failure})
	}
	mustSet(ctx, "warning_count", len(s.diagnostics))
	mustSet(ctx, "error_count", len(s.diagnostics)-len(warnings))
}

func (s *Session) showDiagnostics(show *sqlparser.Show, errorsOnly bool) *table {
	s.keepsDiagnostics = true
	listed, counter := s.diagnostics, "@@session.warning_count"
	if errorsOnly {
		listed = slices.DeleteFunc(slices.Clone(listed), func(d diagnostic) bool { return d.level != "Error" })
		counter = "@@session.error_count"
	}
	if show.CountStar {
		return newTable(number(counter)).add(int64(len(listed)))
	}
	result := newTable(word("Level"), number("Code"), prose("Message"))
	for _, d := range listed {
		result.add(d.level, int64(d.Number), d.Message)
	}
	return result
}
