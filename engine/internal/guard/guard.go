// Package guard keeps the engine read-only. It allows only the kinds of statement that it knows
// to change nothing outside their own session, so whatever a newer parser adds is refused.
// Every statement passes through Check after parsing, also the text of a PREPARE and of a view.
package guard

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/vt/sqlparser"
)

// Check returns MySQL's error 1290 for a statement that would write, touch a file
// of the machine or affect other sessions.
func Check(statement sqlparser.Statement) error {
	switch statement := statement.(type) {
	case *sqlparser.Explain:
		return Check(statement.Statement)
	case sqlparser.SelectStatement, *sqlparser.Set, *sqlparser.Show, *sqlparser.Kill:
		return checkParts(reflect.ValueOf(statement))
	case *sqlparser.Use, *sqlparser.ShowGrants, *sqlparser.ShowPrivileges,
		*sqlparser.Prepare, *sqlparser.Execute, *sqlparser.Deallocate,
		*sqlparser.Begin, *sqlparser.Commit, *sqlparser.Rollback,
		*sqlparser.Savepoint, *sqlparser.RollbackSavepoint, *sqlparser.ReleaseSavepoint,
		*sqlparser.LockTables, *sqlparser.UnlockTables:
		return nil
	default:
		return refusal(onlyQueries)
	}
}

const (
	onlyQueries   = "it runs queries, and changes no data, table or account"
	noOutputFiles = "SQL cannot write files; to save a result, use recql --out or your client's export"
)

// writingVerbs begin the statements of MySQL that write.
var writingVerbs = []string{
	"alter", "call", "change", "create", "delete", "drop", "flush", "grant", "import", "insert", "install",
	"load", "optimize", "purge", "rename", "repair", "replace", "reset", "restart", "revoke", "shutdown",
	"truncate", "uninstall", "update",
}

// CheckUnparsed is Check for text that does not parse. It refuses what looks like a write,
// because mending its syntax would not help, and a syntax error might quote a password.
func CheckUnparsed(text string) error {
	tokens := sqlparser.NewStringTokenizer(text)
	previous := ""
	for kind, token := tokens.Scan(); kind != 0 && kind != sqlparser.LEX_ERROR; kind, token = tokens.Scan() {
		word := strings.ToLower(string(token))
		switch {
		case kind == sqlparser.COMMENT:
			continue
		case previous == "" && slices.Contains(writingVerbs, word), previous == "set" && word == "password":
			return refusal(onlyQueries)
		case kind == sqlparser.OUTFILE, kind == sqlparser.DUMPFILE:
			return refusal(noOutputFiles)
		}
		previous = cmp.Or(word, "punctuation")
	}
	return nil
}

func refusal(reason string) error {
	return mysql.NewSQLError(mysql.EROptionPreventsStatement, mysql.SSUnknownSQLState, "recql is read-only: %s", reason)
}

// checkParts visits a syntax tree by reflection, because the parser's own Walk skips some clauses.
func checkParts(part reflect.Value) error {
	switch part.Kind() {
	case reflect.Pointer, reflect.Interface:
		if part.IsNil() {
			return nil
		}
		if err := checkPart(part.Interface()); err != nil {
			return err
		}
		return checkParts(part.Elem())
	case reflect.Slice:
		if part.Type().Elem().Kind() == reflect.Uint8 {
			return nil
		}
		for i := range part.Len() {
			if err := checkParts(part.Index(i)); err != nil {
				return err
			}
		}
	case reflect.Struct:
		for i := range part.NumField() {
			if field := part.Field(i); field.CanInterface() {
				if err := checkParts(field); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func checkPart(part any) error {
	switch part := part.(type) {
	case *sqlparser.Insert, *sqlparser.Update, *sqlparser.Delete:
		return refusal(onlyQueries)
	case *sqlparser.Into:
		if part != nil && len(part.Variables) == 0 {
			return refusal(noOutputFiles)
		}
	case *sqlparser.FuncExpr:
		return checkFunction(part.Name.Lowered())
	case *sqlparser.SetVarExpr:
		return checkAssignment(part)
	}
	return nil
}

func checkFunction(name string) error {
	switch name {
	case "load_file":
		return refusal("SQL cannot read files other than the tables")
	case "get_lock":
		return refusal("it has no locks for sessions to share")
	}
	return nil
}

func checkAssignment(assignment *sqlparser.SetVarExpr) error {
	_, written, _, err := sqlparser.VarScopeForColName(assignment.Name)
	if err != nil {
		return err
	}
	for _, scope := range []sqlparser.SetScope{assignment.Scope, written} {
		if scope != sqlparser.SetScope_None && scope != sqlparser.SetScope_Session && scope != sqlparser.SetScope_User {
			return refusal("global settings cannot change; use SET SESSION")
		}
	}
	if assignment.Scope != sqlparser.SetScope_User && assignment.Name.Name.EqualString("password") {
		return refusal(onlyQueries)
	}
	return nil
}
