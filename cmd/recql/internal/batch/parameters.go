package batch

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/recql/recql/cmd/recql/internal/usage"
	"github.com/recql/recql/internal/suggest"
)

// Parameters are the values given for :name parameters, by lower-case name.
type Parameters map[string]string

// ParseParameters reads NAME=VALUE pairs. Of two values for a name, the later one holds.
func ParseParameters(pairs []string) (Parameters, error) {
	parameters := Parameters{}
	for _, pair := range pairs {
		name, value, found := strings.Cut(pair, "=")
		name = strings.TrimPrefix(strings.TrimSpace(name), ":")
		if !found || name == "" {
			return nil, usage.Errorf("cannot read the parameter %q\n  write NAME=VALUE", pair)
		}
		parameters[strings.ToLower(name)] = value
	}
	return parameters, nil
}

// CheckUsed fails for a value that none of the queries takes: a misspelt name would
// otherwise run the report with its default.
func (p Parameters) CheckUsed(queries []Query) error {
	known := map[string]bool{}
	for _, query := range queries {
		if query.hasCommands() {
			// A .run command may take any of them.
			return nil
		}
		for _, parameter := range query.Parameters {
			known[strings.ToLower(parameter.Name)] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p)) {
		switch {
		case len(known) == 0:
			return usage.Errorf("unknown parameter %s: the SQL has no :name parameters", name)
		case !known[name]:
			return usage.Errorf("unknown parameter %s%s", name, suggest.Remedy(name, slices.Sorted(maps.Keys(known))))
		}
	}
	return nil
}

// checkComplete finds a missing or faulty value before any statement has run.
func (p Parameters) checkComplete(queries []Query) error {
	for _, query := range queries {
		if query.hasCommands() {
			// A .param command may yet give the value.
			return nil
		}
		for _, statement := range query.Statements {
			if _, err := query.Bind(statement, p, time.Time{}); err != nil {
				return query.errorAt(statement.Line, badValue(err))
			}
		}
	}
	return nil
}

func badValue(err error) error {
	return usage.Errorf("%w\n  give the value with --param NAME=VALUE, or in the shell with .param NAME=VALUE", err)
}
