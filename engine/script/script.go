// Package script reads SQL text without judging it: it finds where statements end, which
// :name parameters they use, and what the comments at the top of a saved query declare.
//
//	-- title: Files held for a long time
//	-- Any other comment in the header is the description.
//	-- param: owner                  -- no default, so it must be given
//	-- param: days = 30
//	-- param: as_of = CURRENT_DATE   -- the day of the run
//	SELECT ... WHERE SDBUSER = :owner AND SDBDATE_DT < :as_of - INTERVAL :days DAY;
//
// A statement ends at a semicolon, \g or \G outside quotes and comments, or with the text.
// Parameter names ignore case. Their values are text, and never become part of the SQL.
package script

import (
	"fmt"
	"strings"
	"time"
)

// Script is a saved query: a header and any number of statements.
type Script struct {
	Title       string
	Description string
	// Parameters has those of the header in its order, then those that only statements name.
	Parameters []Parameter
	Statements []Statement
}

// Parameter is a value that a script takes from its caller.
type Parameter struct {
	Name string
	// Default is as the header spells it, with any quotes. Without one, a value must be given.
	Default string
	Help    string
}

// Error is a fault in a script's header.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// Parse reads a script whose lines end in LF. Its errors are of type *Error.
func Parse(text string) (*Script, error) {
	s := &Script{}
	known := map[string]bool{}
	if err := s.readHeader(text, known); err != nil {
		return nil, err
	}
	s.Statements, _ = Split(text)
	for _, statement := range s.Statements {
		for _, name := range statement.Parameters {
			if key := strings.ToLower(name); !known[key] {
				known[key] = true
				s.Parameters = append(s.Parameters, Parameter{Name: name})
			}
		}
	}
	return s, nil
}

// Bind returns a value for each :name, as the statements spell it: the given one, or else
// the default. It fails when there is neither. Given values that no statement uses are ignored.
func (s *Script) Bind(given map[string]string, now time.Time) (map[string]string, error) {
	available := map[string]string{}
	for _, parameter := range s.Parameters {
		if parameter.Default != "" {
			available[strings.ToLower(parameter.Name)] = defaultValue(parameter.Default, now)
		}
	}
	for name, value := range given {
		available[strings.ToLower(name)] = value
	}
	values := map[string]string{}
	for _, statement := range s.Statements {
		for _, name := range statement.Parameters {
			value, ok := available[strings.ToLower(name)]
			if !ok {
				return nil, &MissingError{Name: name, Line: statement.Line}
			}
			values[name] = value
		}
	}
	return values, nil
}

// MissingError is Bind's error for a parameter with neither a value nor a default.
type MissingError struct {
	Name string
	Line int // of the first statement that uses it
}

func (e *MissingError) Error() string { return fmt.Sprintf("parameter :%s has no value", e.Name) }

func defaultValue(spelling string, now time.Time) string {
	if quote := spelling[:1]; quote == "'" || quote == `"` {
		return strings.ReplaceAll(spelling[1:len(spelling)-1], quote+quote, quote)
	}
	switch strings.ToUpper(spelling) {
	case "CURRENT_DATE", "CURRENT_DATE()", "CURDATE()", "TODAY":
		return now.Format(time.DateOnly)
	}
	return spelling
}
