package shell

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/chzyer/readline"

	"github.com/recql/recql/cmd/recql/internal/terminal"
	"github.com/recql/recql/engine/script"
)

const historyLimit = 5000

// A terminal in bracketed paste mode marks pasted text, whose tabs must not complete.
const (
	pasteOn    = "\x1b[?2004h"
	pasteOff   = "\x1b[?2004l"
	pasteStart = "\x1b[200~"
	pasteEnd   = "\x1b[201~"
	// pastedTab stands for a pasted tab while the line is edited. Unicode keeps it for such uses.
	pastedTab = "\uFDD0"
)

// completer returns the words that could replace the end of line, and that end.
type completer func(earlier, line, after string) (candidates []string, typed string)

// editor is the line editor, with what SQL adds to it: statements of several lines.
type editor struct {
	instance *readline.Instance
	screen   io.Writer
	complete completer
	close    func()

	mutex   sync.Mutex
	earlier string // the lines of this statement before the one being edited
}

func newEditor(log terminal.Log, complete completer) (*editor, error) {
	e := &editor{screen: log.Writer, complete: complete}
	keys := readline.NewCancelableStdin(&pasteReader{input: readline.Stdin})
	config := &readline.Config{
		HistoryFile:            historyFile(log),
		HistoryLimit:           historyLimit,
		HistorySearchFold:      true,
		DisableAutoSaveHistory: true,
		AutoComplete:           e,
		Painter:                e,
		EOFPrompt:              "\n",
		Stdin:                  keys,
		Stdout:                 readline.Stderr,
		FuncGetWidth:           func() int { return terminal.Width(e.screen) },
		FuncIsTerminal:         func() bool { return terminal.Is(e.screen) },
	}
	var err error
	if e.instance, err = readline.NewEx(config); err != nil {
		return nil, err
	}
	e.close = sync.OnceFunc(func() {
		// Readline waits for the pending read, and closes only its own wrapper of the input.
		keys.Close()
		e.instance.Close()
	})
	return e, nil
}

// historyFile returns the path of the history, which only its owner may read, or "".
func historyFile(log terminal.Log) string {
	path, set := os.LookupEnv("RECQL_HISTORY")
	if home, err := os.UserHomeDir(); !set && err == nil {
		path = filepath.Join(home, ".recql_history")
	}
	if path == "" || path == os.DevNull {
		return ""
	}
	if err := trimHistory(path); err != nil {
		log.Note("history is not saved: " + err.Error())
		return ""
	}
	return path
}

// trimHistory creates or shortens the file. Readline would do both with open permissions.
func trimHistory(path string) error {
	text, err := os.ReadFile(path)
	lines := bytes.SplitAfter(text, []byte("\n"))
	if err == nil && len(lines) <= historyLimit || err != nil && !os.IsNotExist(err) {
		return err
	}
	return os.WriteFile(path, bytes.Join(lines[max(0, len(lines)-historyLimit):], nil), 0o600)
}

func (e *editor) readLine(earlier string) (string, error) {
	e.mutex.Lock()
	e.earlier = earlier
	e.mutex.Unlock()
	prompt := firstPrompt
	if earlier != "" {
		prompt = continuationPrompt(earlier)
	}
	e.instance.SetPrompt(terminal.Bold.Paint(prompt, terminal.Color(e.screen)))
	if terminal.Escapes(e.screen) {
		fmt.Fprint(e.screen, pasteOn)
		defer fmt.Fprint(e.screen, pasteOff)
	}
	line, err := e.instance.Readline()
	// Leave the recalled entry, if any: readline would save that one in place of the statement.
	_ = e.instance.SaveHistory("")
	return strings.ReplaceAll(line, pastedTab, "\t"), err
}

// continuationPrompt shows the quote that is still open, as the mysql client does.
func continuationPrompt(earlier string) string {
	if tokens := script.Tokens(earlier); len(tokens) > 0 && tokens[len(tokens)-1].Kind == script.Unclosed {
		return strings.Replace(nextPrompt, "-", tokens[len(tokens)-1].Source[:1], 1)
	}
	return nextPrompt
}

func (e *editor) earlierLines() string {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return e.earlier
}

// remember adds a statement to the history, as one line.
func (e *editor) remember(text string) {
	// A history that cannot be written is no reason to stop.
	_ = e.instance.SaveHistory(oneLine(text))
}

// oneLine joins lines without changing what they mean.
func oneLine(text string) string {
	text = strings.TrimSpace(text)
	if !strings.Contains(text, "\n") {
		return text
	}
	var line strings.Builder
	end := 0
	for _, token := range script.Tokens(text) {
		source := token.Source
		switch {
		case token.Kind == script.Text:
			source = strings.ReplaceAll(source, "\n", `\n`)
		case token.Kind == script.Comment && !strings.HasPrefix(source, "/*"):
			continue
		}
		if token.Offset > end && line.Len() > 0 {
			line.WriteByte(' ')
		}
		line.WriteString(strings.ReplaceAll(source, "\n", " "))
		end = token.Offset + len(token.Source)
	}
	return line.String()
}

// Do implements readline.AutoCompleter, which can only add to what is typed.
func (e *editor) Do(line []rune, position int) (endings [][]rune, length int) {
	const mostCandidates = 100
	candidates, typed := e.complete(e.earlierLines(), string(line[:position]), string(line[position:]))
	length = len([]rune(typed))
	for _, candidate := range candidates {
		// Readline divides by zero on a list with an entry wider than the terminal.
		if len(candidates) == 1 || len(candidate)+2 < terminal.Width(e.screen) {
			endings = append(endings, []rune(candidate)[length:])
		}
	}
	if len(endings) > mostCandidates {
		// They are sorted, so the last keeps the common beginning right.
		endings = append(endings[:mostCandidates-1], endings[len(endings)-1])
	}
	return endings, length
}

// Paint implements readline.Painter.
func (e *editor) Paint(line []rune, _ int) []rune {
	text := strings.ReplaceAll(string(line), pastedTab, " ")
	if terminal.Color(e.screen) {
		text = highlight(e.earlierLines(), text)
	}
	return []rune(text)
}

// pasteReader turns the tabs in pasted text into pastedTab.
type pasteReader struct {
	input   io.Reader
	recent  []byte // the last bytes read, since a mark may span two reads
	pasting bool
	ready   bytes.Buffer
}

func (p *pasteReader) Read(data []byte) (int, error) {
	if p.ready.Len() == 0 {
		n, err := p.input.Read(data)
		if n == 0 {
			return 0, err
		}
		for _, b := range data[:n] {
			p.add(b)
		}
	}
	return p.ready.Read(data)
}

func (p *pasteReader) add(b byte) {
	p.recent = append(p.recent[max(0, len(p.recent)+1-len(pasteStart)):], b)
	p.pasting = string(p.recent) == pasteStart || p.pasting && string(p.recent) != pasteEnd
	switch {
	case b == '\t' && p.pasting:
		p.ready.WriteString(pastedTab)
	case b != 0: // Readline takes NUL, which Ctrl-Space sends, for the end of input.
		p.ready.WriteByte(b)
	}
}
