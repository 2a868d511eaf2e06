package server

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the answers in testdata/transcripts")

// TestTranscripts replays testdata/transcripts. There, a line that starts with "> " is a statement, and
// its answer follows: a header and rows, or an error's number. Each file is one connection, of the
// account clerk if it is so named. Each statement is then prepared on another, and must answer the same.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/transcripts/*.txt")
	must(t, err)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".txt")
		t.Run(name, func(t *testing.T) {
			want, err := os.ReadFile(path)
			must(t, err)
			s, login := start(t, twoAccounts), "admin:secret"
			if name == "clerk" {
				login = "clerk:secret"
			}
			got := replay(string(want), s.connect(login).transcribe)
			if *update {
				want = []byte(got)
				writeFile(t, path, got)
			}
			if diff := cmp.Diff(string(want), got); diff != "" {
				t.Errorf("as text:\n%s", diff)
			}
			if diff := cmp.Diff(string(want), replay(string(want), s.connect(login).transcribePrepared)); diff != "" {
				t.Errorf("prepared:\n%s", diff)
			}
		})
	}
}

func replay(transcript string, answer func(statement string) string) string {
	var replayed strings.Builder
	for line := range strings.Lines(transcript) {
		if statement, isStatement := strings.CutPrefix(line, "> "); isStatement {
			replayed.WriteString(line + answer(strings.TrimSpace(statement)))
		} else if line == "\n" || strings.HasPrefix(line, "# ") {
			replayed.WriteString(line)
		}
	}
	return replayed.String()
}

func (c *client) transcribe(statement string) string {
	rows, err := c.QueryContext(c.t.Context(), statement)
	if err != nil {
		return errorLine(err)
	}
	return printRows(rows, true)
}

func (c *client) transcribePrepared(statement string) string {
	prepared, err := c.PrepareContext(c.t.Context(), statement)
	if err != nil {
		return errorLine(err)
	}
	defer prepared.Close()
	rows, err := prepared.QueryContext(c.t.Context())
	if err != nil {
		return errorLine(err)
	}
	return printRows(rows, true)
}
