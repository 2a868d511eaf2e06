package output

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/recql/recql/cmd/recql/internal/usage"
)

// Input is something that a run reads, and so must not write.
type Input struct {
	// Pattern is a path or a glob.
	Pattern string
	// Role completes the sentence "the output is ...".
	Role string
}

// refuseInput fails if path is an input under any name, or would become one once written.
func refuseInput(path string, inputs []Input) error {
	target := followLinks(path)
	existing, err := os.Stat(target)
	if err == nil && !existing.Mode().IsRegular() {
		return nil
	}
	for _, input := range inputs {
		if matchesName(input.Pattern, path) || matchesName(input.Pattern, target) ||
			existing != nil && matchesFile(input.Pattern, existing) {
			return usage.Errorf("%s is %s, and recql never writes to what it reads\n  choose another output path", path, input.Role)
		}
	}
	return nil
}

// matchesName reports whether the pattern finds path, whether or not it exists yet.
func matchesName(pattern, path string) bool {
	folder, name := filepath.Split(path)
	if matched, _ := filepath.Match(filepath.Base(pattern), name); !matched {
		return false
	}
	if info, err := os.Stat(folder + "."); err == nil {
		return matchesFile(filepath.Dir(pattern), info)
	}
	// The folder is yet to be made.
	absolutePattern, _ := filepath.Abs(pattern)
	absolutePath, _ := filepath.Abs(path)
	matched, _ := filepath.Match(absolutePattern, absolutePath)
	return matched
}

func matchesFile(pattern string, info fs.FileInfo) bool {
	// A name that is no valid glob can still be a file's.
	paths, _ := filepath.Glob(pattern)
	return slices.ContainsFunc(append(paths, pattern), func(path string) bool { return sameFile(info, path) })
}

func sameFile(info fs.FileInfo, path string) bool {
	other, err := os.Stat(path)
	return err == nil && os.SameFile(info, other)
}
