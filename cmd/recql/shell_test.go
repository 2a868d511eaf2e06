//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/creack/pty"
)

const (
	screenColumns = 80
	screenLines   = 24
	controlC      = "\x03"
	controlD      = "\x04"
	arrowUp       = "\x1b[A"
	// summary is the line that ends a result, and the prompt after it.
	summary = ` rows? \(\d+\.\d+ s\)\s+recql> `
)

var escapeSequence = regexp.MustCompile(`\x1b\[[?\d;]*[A-Za-z]`)

// console is a shell on a pseudo-terminal.
type console struct {
	*testing.T
	command  *exec.Cmd
	terminal *os.File

	mutex sync.Mutex
	raw   []byte
	seen  int // how much of the plain text has been matched
}

func startShell(t *testing.T, folder string, environment []string, arguments ...string) *console {
	t.Parallel()
	return restartShell(t, folder, environment, arguments...)
}

func restartShell(t *testing.T, folder string, environment []string, arguments ...string) *console {
	c := &console{T: t, command: recqlIn(t, folder, arguments...)}
	c.command.Env = append(c.command.Env, environment...)
	var err error
	c.terminal, err = pty.StartWithSize(c.command, &pty.Winsize{Cols: screenColumns, Rows: screenLines})
	noError(t, err)
	t.Cleanup(func() {
		c.terminal.Close()
		_ = c.command.Wait()
	})
	go func() {
		buffer := make([]byte, 4096)
		for n, err := c.terminal.Read(buffer); err == nil; n, err = c.terminal.Read(buffer) {
			c.mutex.Lock()
			c.raw = append(c.raw, buffer[:n]...)
			c.mutex.Unlock()
		}
	}()
	c.expect("recql> ")
	return c
}

func (c *console) everything() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return string(c.raw)
}

// expect waits for new text that matches, and returns all that is new up to its end.
func (c *console) expect(pattern string) (text string) {
	c.Helper()
	wanted := regexp.MustCompile("(?s)" + pattern)
	var match []int
	if !eventually(func() bool {
		plain := escapeSequence.ReplaceAllString(c.everything(), "")
		text = plain[min(c.seen, len(plain)):]
		match = wanted.FindStringIndex(text)
		return match != nil
	}) {
		c.Fatalf("no match for %q in:\n%s", pattern, text)
	}
	c.seen += match[1]
	return text[:match[1]]
}

// press types keys and waits for their effect.
func (c *console) press(keys, pattern string) string {
	c.Helper()
	_, err := c.terminal.WriteString(keys)
	noError(c.T, err)
	return c.expect(pattern)
}

func (c *console) leave(keys string) {
	c.Helper()
	c.press(keys, "")
	noError(c.T, c.command.Wait())
}

func TestShellRunsStatementsOfSeveralLines(t *testing.T) {
	c := startShell(t, t.TempDir(), nil)
	c.press("SELECT 6 * 7 AS answer,\r", `-> `)
	c.press("'a;\r", `'> `)
	c.press("b' AS text;\r", `42 .*a;\\nb.*1`+summary)
	c.press("SELECT 6 * 9 AS answer\\G\r", `answer\W+54.*`+summary)
	c.press("SELECT nothing;\r", `error: .*recql> `)
	c.press("SELECT 'dropped' \\c\r", `\n\s*recql> `)
	c.press("SELECT 'dropped'\r", `-> `)
	c.press(controlC, `\n\s*recql> `)
	c.press("SELECT 2 + 3;\r", ` 5 .*1`+summary)
	c.leave(controlD)
}

func TestShellSaysHowToGetTables(t *testing.T) {
	c := startShell(t, t.TempDir(), []string{"PAGER=cat"})
	if greeting := c.everything(); !strings.Contains(greeting, ".attach") || !strings.Contains(greeting, "--demo") {
		t.Errorf("the greeting is %q", greeting)
	}
	c.press("help\r", `\.describe.*recql> `)
	c.leave("exit\r")
}

func TestShellSavesHistory(t *testing.T) {
	home := t.TempDir()
	c := startShell(t, home, nil)
	c.press("SELECT 6 -- six\r", `-> `)
	c.press("  * 7;\r", summary)
	c.leave(controlD)
	history := filepath.Join(home, ".recql_history")
	wantFile(t, history, "SELECT 6 * 7;\n")
	if info, err := os.Stat(history); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("others may read the history: %v, %v", info, err)
	}
	c = restartShell(t, home, nil)
	c.press(arrowUp+"\r", ` 42 .*`+summary)
	c.leave("\\q\r")
}

func TestShellCompletes(t *testing.T) {
	c := startShell(t, t.TempDir(), nil, "--demo")
	c.press("SEL\t m.sdbus\t\r", `SELECT m.sdbuser.*-> `)
	c.press("FROM vmlm\t m WHERE m.SDBREC\t", `m.SDBRECNO|SDBRECNO +SDBRECSZ`)
	c.press("N\t >= 0 LIM\t 1;\r", `SDBRECNO >= 0 LIMIT 1;.*1`+summary)
	c.press(".desc\t tmc\t", `\.describe tmc5`)
}

func TestShellKeepsPastedTabs(t *testing.T) {
	c := startShell(t, t.TempDir(), nil)
	c.press("\x1b[200~SELECT\tHEX('a\tb');\x1b[201~\r", `610962.*`+summary)
}

func TestShellCancelsQueryAndShowsProgress(t *testing.T) {
	c := startShell(t, t.TempDir(), nil, "--demo")
	c.press("SELECT SLEEP(600);\r", `running \d`)
	c.press(controlC, `cancelled.*recql> `)
	c.press("SELECT 6 * 7;\r", ` 42 .*`+summary)
	c.leave(controlD)
}

func TestShellFitsAndEscapesResults(t *testing.T) {
	c := startShell(t, t.TempDir(), []string{"NO_COLOR=1"}, "--demo")
	shown := c.press("SELECT * FROM vmlmastr LIMIT 2;\r", `2`+summary)
	for _, line := range strings.FieldsFunc(shown, func(r rune) bool { return r == '\r' || r == '\n' }) {
		if len([]rune(line)) > screenColumns {
			t.Errorf("too wide: %s", line)
		}
	}
	c.press("SELECT CONCAT(CHAR(27), '[31m') AS text;\r", summary)
	if colors := regexp.MustCompile(`\x1b\[\d*m`); colors.MatchString(c.everything()) {
		t.Errorf("there is colour in %q", c.everything())
	}
}

func TestShellPagesLongResults(t *testing.T) {
	c := startShell(t, t.TempDir(), []string{"PAGER=head -n 5 | sed s/^/paged:/; :"}, "--demo")
	if shown := c.press("SELECT 1;\r", summary); strings.Contains(shown, "paged:") {
		t.Errorf("a short result was paged: %s", shown)
	}
	c.press(manyRows+";\r", `paged:.*stopped before the end.*recql> `)
	c.press(".pager off\r", `pager is off.*recql> `)
	c.press("SELECT SDBUSER FROM vmlmastr LIMIT 100;\r", `100`+summary)
}

func TestShellAddsResultsToFile(t *testing.T) {
	folder := t.TempDir()
	out := filepath.Join(folder, "out.csv")
	noError(t, os.WriteFile(out, []byte("old"), 0o666))
	c := startShell(t, folder, nil, "--demo")
	c.press(".output out.csv\r", `as csv.*recql> `)
	c.press("SELECT nothing;\r", `error: .*recql> `)
	wantFile(t, out, "old")
	c.press("SELECT 1 AS a;\r", `1 row to out.csv.*recql> `)
	c.press(manyRows+";\r", `running \d`)
	c.press(controlC, `cancelled.*recql> `)
	c.press("SELECT 2 AS b;\r", `1 row to out.csv.*recql> `)
	wantFile(t, out, "a\n1\nb\n2\n")
}

func TestShellEditsLastStatement(t *testing.T) {
	c := startShell(t, t.TempDir(), []string{"EDITOR=sed -i.old s/6/9/"})
	c.press("SELECT 6 * 7;\r", ` 42 .*`+summary)
	c.press("\\e\r", ` 63 .*`+summary)
}

func TestShellCleansUpWhenTerminated(t *testing.T) {
	folder := t.TempDir()
	c := startShell(t, folder, []string{"RECQL_HISTORY="}, "--demo")
	noError(t, c.command.Process.Signal(syscall.SIGTERM))
	if err := c.command.Wait(); c.command.ProcessState.ExitCode() != exitFailure {
		t.Errorf("got %v, want exit status 1", err)
	}
	wantEntries(t, folder, 0)
}
