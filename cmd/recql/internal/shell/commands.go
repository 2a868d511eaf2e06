package shell

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/recql/recql/cmd/recql/internal/batch"
	"github.com/recql/recql/cmd/recql/internal/format"
	"github.com/recql/recql/cmd/recql/internal/terminal"
	"github.com/recql/recql/internal/suggest"
)

const anyNumber = 1 << 30

type command struct {
	// names has the main spelling first, then those known from other shells.
	names       []string
	arguments   string
	least, most int
	help        string
	run         func(s *Shell, ctx context.Context, arguments []string) error

	// words and takesPath say how the arguments are completed.
	words     func(*Shell) []string
	takesPath bool
}

// commands is a function because .help, which it lists, refers back to it.
func commands() []command {
	tableNames := (*Shell).tableNames
	reportNames := func(*Shell) []string { return batch.ReportNames() }
	return []command{
		{names: []string{".tables", `\dt`},
			help: "List the tables and views.", run: (*Shell).listTables},
		{names: []string{".describe", `\d`, ".schema"}, arguments: "[TABLE [TEXT]]", most: 2, words: tableNames,
			help: "Show a table's columns, or those that mention TEXT.", run: (*Shell).describe},
		{names: []string{".attach", `\a`}, arguments: "NAME=PATH[,k=v...]", least: 1, most: anyNumber, takesPath: true,
			help: "Add a table, as -t does.", run: (*Shell).attach},
		{names: []string{".hex", `\hex`}, arguments: "TABLE RECNO [FILE]", least: 2, most: 3, words: tableNames,
			help: "Show one record's bytes, field by field.", run: (*Shell).showHex},
		{names: []string{".reports", `\f`}, arguments: "[NAME]", most: anyNumber, words: reportNames, takesPath: true,
			help: "List the built-in reports, or describe a saved query.", run: (*Shell).listReports},
		{names: []string{".run", `\i`, ".read", `\.`}, arguments: "NAME [k=v...]", least: 1, most: anyNumber, words: reportNames, takesPath: true,
			help: "Run a report, a query file or a folder of them.", run: (*Shell).runSaved},
		{names: []string{".param", `\set`}, arguments: "[NAME=VALUE...]", most: anyNumber,
			help: "Give :NAME a value, or list the values.", run: (*Shell).setParameters},
		{names: []string{".format", `\T`, ".mode"}, arguments: "[FORMAT]", most: 1, words: func(*Shell) []string { return format.Names },
			help: "Choose " + strings.Join(format.Names, ", ") + ".", run: (*Shell).setFormat},
		{names: []string{".vertical", `\x`},
			help: "Switch between table and vertical.", run: (*Shell).toggleVertical},
		{names: []string{".output", `\o`}, arguments: "[FILE [FORMAT]]", most: 2, takesPath: true,
			help: "Send results to a file, or back to the screen.", run: (*Shell).setOutput},
		{names: []string{".chart", `\chart`}, arguments: "[LABEL] [VALUE]", most: 2, words: (*Shell).lastColumns,
			help: "Draw the last result as a bar chart.", run: (*Shell).chart},
		{names: []string{".pager", `\P`}, arguments: "[on|off|COMMAND]", most: anyNumber,
			help: "Choose the pager for long results.", run: (*Shell).setPager},
		{names: []string{".edit", `\e`},
			help: "Change the last statement in $EDITOR, and run it.", run: (*Shell).edit},
		{names: []string{".help", `\?`, `\h`},
			help: "Show this list.", run: (*Shell).help},
		{names: []string{".quit", `\q`, ".exit", ".q"},
			help: "Leave. So does Ctrl-D.", run: func(*Shell, context.Context, []string) error { return batch.ErrQuit }},
	}
}

const keysHelp = `
SQL ends with ; or, for one line per column, with \G. \c drops what is typed.
Tab completes, Ctrl-R searches the history, Ctrl-C cancels a query.
`

func commandNames() (names []string) {
	for _, command := range commands() {
		names = append(names, command.names[:2]...)
	}
	return names
}

// findCommand accepts any spelling of a command, and the start of a name if only one starts so.
func findCommand(name string) (command, bool) {
	dotted := "." + strings.ToLower(name[1:])
	var similar []command
	for _, command := range commands() {
		if slices.Contains(command.names, name) || slices.Contains(command.names, dotted) {
			return command, true
		}
		if len(name) > len(`\x`) && strings.HasPrefix(command.names[0], dotted) {
			similar = append(similar, command)
		}
	}
	if len(similar) != 1 {
		return command{}, false
	}
	return similar[0], true
}

func (s *Shell) runCommand(ctx context.Context, line string) error {
	words, err := splitWords(line)
	if err != nil {
		return err
	}
	command, ok := findCommand(words[0])
	if !ok {
		return unknownCommand(words[0])
	}
	arguments := words[1:]
	if len(arguments) < command.least || len(arguments) > command.most {
		return fmt.Errorf("write %s", strings.TrimSpace(command.names[0]+" "+command.arguments))
	}
	return command.run(s, ctx, arguments)
}

func unknownCommand(name string) error {
	if closest, found := suggest.Closest(name, commandNames()); found && len(name) > len(`\x`) {
		return fmt.Errorf("unknown command %s\n  did you mean %s?", name, closest)
	}
	return fmt.Errorf("unknown command %s\n  .help lists the commands", name)
}

// splitWords splits at blanks outside quotes. A quote opens only where a word or a value
// starts, and a backslash is itself, so that names like O'Hara and Windows paths need no care.
func splitWords(line string) (words []string, err error) {
	var quote rune
	previous := ' '
	for _, r := range line {
		blank := quote == 0 && unicode.IsSpace(r)
		if !blank && quote == 0 && unicode.IsSpace(previous) {
			words = append(words, "")
		}
		switch {
		case blank:
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '\'' || r == '"') && (unicode.IsSpace(previous) || previous == '=' && !strings.Contains(words[len(words)-1], ",")):
			quote = r
		default:
			words[len(words)-1] += string(r)
		}
		previous = r
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c is not closed", quote)
	}
	return words, nil
}

func expandHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return home + path[1:]
	}
	return path
}

func (s *Shell) help(context.Context, []string) error {
	var listing terminal.Listing
	for _, command := range commands() {
		listing.Rows = append(listing.Rows, []string{command.names[0] + " " + command.arguments, command.names[1], command.help})
	}
	return s.show("", listing, keysHelp)
}

// show prints a listing between two texts.
func (s *Shell) show(before string, listing terminal.Listing, after string) error {
	return s.runner.Page(func(w io.Writer) error {
		if _, err := io.WriteString(w, before); err != nil {
			return err
		}
		if err := listing.Write(w, s.runner.Stdout); err != nil {
			return err
		}
		_, err := io.WriteString(w, after)
		return err
	})
}

// confirm tells a person what a command did. A script runs without such talk.
func (s *Shell) confirm(text string) {
	if s.runner.Interactive {
		s.runner.Log.Status(text)
	}
}
