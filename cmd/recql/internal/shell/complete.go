package shell

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/recql/recql/engine/script"
	"github.com/recql/recql/tables"
)

// complete returns the words that the end of line could become, and that end.
func (s *Shell) complete(earlier, line, after string) (candidates []string, typed string) {
	if earlier == "" && isCommand(line) {
		return s.completeCommand(strings.TrimLeft(line, " "))
	}
	head := strings.TrimRightFunc(line, isNameLetter)
	typed = line[len(head):]
	before := script.Tokens(earlier + head + "_")
	if before[len(before)-1].Kind != script.Word {
		// The cursor is in a string or a comment.
		return nil, ""
	}
	statement := script.Tokens(earlier + line + after)
	return matching(s.wordsAfter(before[:len(before)-1], statement, typed == ""), typed), typed
}

func isNameLetter(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '$'
}

// wordsAfter returns what may follow the tokens before the cursor. With nothing typed it
// leaves the keywords out, which would bury the names.
func (s *Shell) wordsAfter(before, statement []script.Token, namesOnly bool) []string {
	if len(before) == 0 || before[len(before)-1].Source == ";" {
		return []string{"DESCRIBE", "EXPLAIN", "SELECT", "SET", "SHOW", "WITH"}
	}
	mentioned := mentionedTables(s.runner.Site.Catalog, statement)
	previous := strings.ToUpper(before[len(before)-1].Source)
	switch {
	case previous == "FROM", previous == "JOIN", previous == "DESCRIBE", previous == "DESC" && len(before) == 1:
		return s.tableNames()
	case previous == "." && len(before) > 1:
		qualifier := nameOf(before[len(before)-2])
		if table, ok := mentioned[qualifier]; ok {
			return columnNames(table)
		}
		if qualifier == "recql" {
			return s.tableNames()
		}
		return s.columnsInReach(mentioned)
	case namesOnly:
		return s.columnsInReach(mentioned)
	}
	return slices.Concat(s.columnsInReach(mentioned), s.tableNames(), keywords, functions)
}

// mentionedTables returns a statement's tables by their lower-case names and aliases.
func mentionedTables(catalog *tables.Catalog, statement []script.Token) map[string]*tables.Table {
	mentioned := map[string]*tables.Table{}
	for i, token := range statement {
		table, ok := catalog.Table(nameOf(token))
		if !ok {
			continue
		}
		mentioned[nameOf(token)] = table
		rest := statement[i+1:]
		if len(rest) > 0 && nameOf(rest[0]) == "as" {
			rest = rest[1:]
		}
		if len(rest) > 0 && rest[0].Kind == script.Word {
			mentioned[nameOf(rest[0])] = table
		}
	}
	return mentioned
}

func nameOf(token script.Token) string {
	return strings.ToLower(strings.Trim(token.Source, "`"))
}

// columnsInReach returns the columns of the mentioned tables, or of all while FROM is yet to come.
func (s *Shell) columnsInReach(mentioned map[string]*tables.Table) (names []string) {
	for _, table := range mentioned {
		names = append(names, columnNames(table)...)
	}
	if len(mentioned) == 0 {
		for _, table := range s.runner.Site.Catalog.Tables() {
			names = append(names, columnNames(table)...)
		}
	}
	return names
}

func columnNames(table *tables.Table) (names []string) {
	for _, column := range table.Columns {
		names = append(names, column.Name)
	}
	return names
}

func (s *Shell) tableNames() (names []string) {
	for _, table := range s.runner.Site.Catalog.Tables() {
		names = append(names, table.Name)
	}
	for _, view := range s.runner.Site.Catalog.Views() {
		names = append(names, view.Name)
	}
	return names
}

// matching returns, sorted, the words that start with typed in any case. Each takes the
// case of what was typed, since that cannot be changed.
func matching(words []string, typed string) (matches []string) {
	for _, word := range words {
		if len(word) < len(typed) || !strings.EqualFold(word[:len(typed)], typed) {
			continue
		}
		rest := word[len(typed):]
		switch {
		case strings.HasPrefix(word, typed):
		case typed == strings.ToLower(typed):
			rest = strings.ToLower(rest)
		case typed == strings.ToUpper(typed):
			rest = strings.ToUpper(rest)
		}
		matches = append(matches, typed+rest)
	}
	slices.Sort(matches)
	return slices.Compact(matches)
}

func (s *Shell) completeCommand(line string) (candidates []string, typed string) {
	name, _, hasArguments := strings.Cut(line, " ")
	if !hasArguments {
		return matching(commandNames(), name), name
	}
	command, ok := findCommand(name)
	if !ok {
		return nil, ""
	}
	typed = line[strings.LastIndexAny(line, ` =,'"`)+1:]
	if command.words != nil {
		candidates = matching(command.words(s), typed)
	}
	if command.takesPath && (typed != "" || len(candidates) == 0) {
		if paths, name := completePath(typed); len(candidates) == 0 || name == typed {
			return append(candidates, paths...), name
		}
	}
	return candidates, typed
}

// completePath returns the names that the last part of a path could become, and that part.
func completePath(path string) (names []string, typed string) {
	folder, typed := filepath.Split(path)
	entries, _ := os.ReadDir(expandHome(folder + "."))
	for _, entry := range entries {
		name := entry.Name()
		hidden := name[0] == '.' && typed == ""
		if hidden || !strings.HasPrefix(name, typed) || strings.ContainsFunc(name, unicode.IsControl) {
			continue
		}
		if entry.IsDir() {
			name += string(filepath.Separator)
		}
		names = append(names, name)
	}
	return names, typed
}
