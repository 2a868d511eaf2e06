package textfile

import (
	"slices"
	"strings"
	"testing"
)

func TestSourceRows(t *testing.T) {
	card := func(text string) string { return text + strings.Repeat(" ", cardLength-len(text)) }
	for name, c := range map[string]struct {
		raw  string
		want []string
	}{
		"lines":        {"A\r\nB\r\n", []string{"A", "B"}},
		"EBCDIC lines": {"\xc1\x40\x15\xc2\x25", []string{"A ", "B"}},
		"cards":        {card("A") + card("B"), []string{card("A"), card("B")}},
		"stamps":       {"000100240309A\n000200240309B\n", []string{"A", "B"}},
	} {
		if got := SourceRows([]byte(c.raw)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestColumns(t *testing.T) {
	if got := string(Columns("é\tb\t\tc")); got != "é       b               c" {
		t.Errorf("got %q", got)
	}
}
