package batch

import (
	"cmp"
	"strings"

	"github.com/recql/recql/cmd/recql/internal/terminal"
)

// List describes the queries that the targets stand for in full, or without targets
// each built-in report in brief.
func List(targets ...string) (terminal.Listing, error) {
	queries, err := Find(targets...)
	describe := Query.details
	if len(targets) == 0 {
		queries, err = readReports()
		describe = Query.summary
	}
	var listing terminal.Listing
	for _, query := range queries {
		listing.Rows = append(listing.Rows, []string{query.Name, describe(query)})
	}
	return listing, err
}

func (q Query) summary() string {
	var parameters []string
	for _, parameter := range q.Parameters {
		parameters = append(parameters, strings.TrimSuffix(parameter.Name+"="+parameter.Default, "="))
	}
	if len(parameters) == 0 {
		return q.Title
	}
	return q.Title + " (" + strings.Join(parameters, ", ") + ")"
}

func (q Query) details() string {
	lines := []string{q.Title, q.Description}
	for _, parameter := range q.Parameters {
		line := ":" + parameter.Name + " = " + cmp.Or(parameter.Default, "(must be given)")
		lines = append(lines, strings.TrimSuffix(line+": "+parameter.Help, ": "))
	}
	return strings.Join(lines, "\n")
}
