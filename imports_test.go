package recql_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/recql/recql/"

// layers lists the top folders, each of which may import only those before it.
var layers = []string{"codec", "tables", "engine", "cmd"}

func TestImportsRunOneWay(t *testing.T) {
	files := 0
	err := filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		for _, spec := range file.Imports {
			if imported := strings.Trim(spec.Path.Value, `"`); !mayImport(path.Dir(filepath.ToSlash(name)), imported) {
				t.Errorf("%s must not import %s", name, imported)
			}
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files: %v", files, err)
	}
}

func mayImport(folder, imported string) bool {
	if strings.HasPrefix(imported, "github.com/dolthub/") {
		return topFolder(folder) == "engine" && folder != "engine/scan"
	}
	own, isOwn := strings.CutPrefix(imported, module)
	from := slices.Index(layers, topFolder(folder))
	return !isOwn || from < 0 || slices.Index(layers, topFolder(own)) <= from
}

func topFolder(folder string) string {
	top, _, _ := strings.Cut(folder, "/")
	return top
}
