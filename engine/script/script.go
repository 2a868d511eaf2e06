// Package script reads SQL text without judging it: it finds where statements end, which
// :name parameters they use, and what the comments at the top of a saved query declare.
//
//	-- title: Files held for a long time
//	-- Any other comment in the header is the description.
//	-- param: owner                  -- no default, so it must be given
//	-- param: days = 30
//	-- param: as_of = today          -- the day of the run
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

// Bind returns a value for each :name of a statement: the given one, or else the script's
// default. It fails when there is neither. Other given values are ignored.
//
// A parameter whose default is a date without quotes takes only dates. SQL would read a
// faulty one as NULL, and the query would find no rows.
func (s *Script) Bind(statement Statement, given map[string]string, now time.Time) (map[string]string, error) {
	if len(statement.Parameters) == 0 {
		return nil, nil
	}
	defaults, chosen := map[string]string{}, map[string]string{}
	for _, parameter := range s.Parameters {
		defaults[strings.ToLower(parameter.Name)] = parameter.Default
	}
	for name, value := range given {
		chosen[strings.ToLower(name)] = value
	}
	values := map[string]string{}
	for _, name := range statement.Parameters {
		spelling := defaults[strings.ToLower(name)]
		value, isGiven := chosen[strings.ToLower(name)]
		if !isGiven {
			if spelling == "" {
				return nil, fmt.Errorf("parameter :%s has no value", name)
			}
			value = unquote(spelling)
		}
		if _, takesDate := readDate(spelling, now); takesDate {
			date, isDate := readDate(value, now)
			if !isDate {
				return nil, fmt.Errorf("parameter :%s takes a date, written like 2024-03-09, and not %q", name, value)
			}
			value = date
		}
		values[name] = value
	}
	return values, nil
}

func unquote(spelling string) string {
	if quote := spelling[:1]; quote == "'" || quote == `"` {
		return strings.ReplaceAll(spelling[1:len(spelling)-1], quote+quote, quote)
	}
	return spelling
}

// readDate accepts a date, with or without a time, and the words for today.
func readDate(text string, now time.Time) (date string, ok bool) {
	switch strings.ToUpper(text) {
	case "CURRENT_DATE", "CURRENT_DATE()", "CURDATE()", "TODAY":
		return now.Format(time.DateOnly), true
	}
	_, dateErr := time.Parse(time.DateOnly, text)
	_, timeErr := time.Parse(time.DateTime, text)
	return text, dateErr == nil || timeErr == nil
}
