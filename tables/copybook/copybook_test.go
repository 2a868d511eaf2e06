package copybook

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/internal/layouttest"
)

func TestGolden(t *testing.T) {
	layouttest.Run(t, func(path, record string) (*tables.Layout, error) { return Read(path, Options{Record: record}) }, Recognize)
}

func FuzzParse(f *testing.F) {
	path := filepath.Join(f.TempDir(), "fuzz.cpy")
	layouttest.Fuzz(f, func(raw []byte) (*tables.Layout, error) {
		Recognize(raw)
		return parse(path, raw, Options{})
	})
}

func TestEncodings(t *testing.T) {
	rows := []string{"      * Größe", "       01  R.", "           05  A PIC X(3).", "               88 BIG VALUE 'ß'."}
	const want = "A 1+3 A/N\n  BIG ['ß']\nlength 3\n"
	var cards string
	for i, row := range rows {
		cards += fmt.Sprintf("%-72s%08d", row, i)
	}
	for name, form := range map[string]struct {
		text     string
		encoding encoding.Encoding
	}{
		"EBCDIC cards":          {cards, charmap.CodePage037},
		"EBCDIC with NL":        {strings.Join(rows, "\u0085"), charmap.CodePage037},
		"EBCDIC with CR and LF": {strings.Join(rows, "\r\n"), charmap.CodePage037},
		"converted cards":       {cards, unicode.UTF8},
		"Latin-1":               {strings.Join(rows, "\r\n") + "\x1a", charmap.ISO8859_1},
		"UTF-16":                {strings.Join(rows, "\r\n"), unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		"no-break spaces":       {strings.ReplaceAll(strings.Join(rows, "\n"), " ", "\u00a0"), unicode.UTF8BOM},
	} {
		raw, err := form.encoding.NewEncoder().Bytes([]byte(form.text))
		if err != nil {
			t.Fatal(err)
		}
		if got := layouttest.Describe(parse("a.cpy", raw, Options{})); got != want || !Recognize(raw) {
			t.Errorf("%s: recognized %v, got\n%s", name, Recognize(raw), got)
		}
	}
}

func TestRecognizeRefusesOtherText(t *testing.T) {
	for _, text := range []string{
		"", "Field Name\nStart\nLength\nType\nA\n1\n4\nBINP\n10 volumes at most.\n",
		"     A          R REC\n     A            PIC           10A\n", "version = 1\n# 05 A PIC X.\n",
	} {
		if Recognize([]byte(text)) {
			t.Errorf("recognized %q", text)
		}
	}
}

func TestLimits(t *testing.T) {
	// chain returns copybooks of which each holds the text, with NEXT standing for the one after it.
	chain := func(count int, text string) map[string]string {
		files := map[string]string{fmt.Sprint("c", count): "05 A PIC X.\n"}
		for i := range count {
			files[fmt.Sprint("c", i)] = strings.ReplaceAll(text, "NEXT", fmt.Sprint("c", i+1))
		}
		return files
	}
	var nested strings.Builder
	for level := 2; level < 20; level++ {
		fmt.Fprintf(&nested, "%02d G%[1]d OCCURS 1.\n", level)
	}
	for want, files := range map[string]map[string]string{
		"deeper than the limit of 32":   chain(maxCopyDepth+1, "COPY NEXT.\n"),
		"limit of 2000 COPY statements": chain(20, "COPY NEXT. COPY NEXT.\n"),
		"limit of 500000 words":         chain(20, "COPY NEXT REPLACING ==A== BY ==A A A A A A A A==.\n"),
		"8192 characters in a word":     chain(30, "COPY NEXT REPLACING LEADING ==A== BY =="+strings.Repeat("A", 500)+"==.\n"),
		"limit of 20000000 comparisons": {"c0": "REPLACE ==" + strings.Repeat("A ", 10_000) + "B== BY ==C==.\n" + strings.Repeat("A ", 20_000)},
		"copied text exceeds":           {"c0": "COPY c1. COPY c1.\n", "c1": "*" + strings.Repeat(" ", tables.MaxLayoutBytes/2)},
		"deeper than the limit of 16":   {"c0": nested.String() + "49 A PIC X.\n"},
		"more than 20000 fields":        {"c0": strings.Repeat("05 A PIC X.\n", tables.MaxFields+1)},
		"more than 2000 repeats":        {"c0": strings.Repeat("05 A PIC X OCCURS 2.\n", 2001)},
	} {
		t.Run(want, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for name, text := range files {
				if err := os.WriteFile(name+".cpy", []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if _, err := Read("c0.cpy", Options{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %.200v", err)
			}
		})
	}
}
