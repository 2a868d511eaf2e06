package dds

import (
	"fmt"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/internal/layouttest"
)

func TestGolden(t *testing.T) {
	layouttest.Run(t, func(path, _ string) (*tables.Layout, error) { return Read(path) }, Recognize)
}

func FuzzParse(f *testing.F) {
	layouttest.Fuzz(f, func(raw []byte) (*tables.Layout, error) { return parse("fuzz.dds", raw) })
}

func TestSourceMemberInEBCDIC(t *testing.T) {
	text := fmt.Sprintf("000100240309%-80s000200240309%-80s", "     A          R REC", "     A            QTY            5P 0")
	raw, err := charmap.CodePage037.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	if got := layouttest.Describe(parse("a.dds", raw)); got != "QTY 1+3 P/D\nlength 3\n" || !Recognize(raw) {
		t.Errorf("recognized %v, got\n%s", Recognize(raw), got)
	}
}
