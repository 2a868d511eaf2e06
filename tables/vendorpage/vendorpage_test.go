package vendorpage

import (
	"testing"

	"github.com/recql/recql/internal/textfile"
	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/internal/layouttest"
)

func TestGolden(t *testing.T) {
	layouttest.Run(t, func(path, _ string) (*tables.Layout, error) { return Read(path) }, Recognize)
}

func FuzzParse(f *testing.F) {
	layouttest.Fuzz(f, func(raw []byte) (*tables.Layout, error) { return parse("fuzz.txt", textfile.Decode(raw)) })
}
