//go:build unix

package output

import (
	"os"
	"testing"

	"github.com/recql/recql/cmd/recql/internal/format"
	"github.com/recql/recql/cmd/recql/internal/usage"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// write replaces path with a CSV heading, in a run that reads the given pattern.
func write(path, pattern string) error {
	destination, err := New(Options{Path: path, Format: "csv", Inputs: func() []Input { return []Input{{Pattern: pattern}} }})
	if err != nil {
		return err
	}
	err = destination.Write(Screen{}, Result{Write: func(w format.Writer) error {
		if err := w.Begin("", []format.Column{{Name: "new"}}); err != nil {
			return err
		}
		return w.End()
	}})
	if err != nil {
		return err
	}
	return destination.Commit()
}

func TestLinksAndPermissionsStay(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("real/deep", 0o777), os.WriteFile("real/private", []byte("old"), 0o600),
		os.Symlink("real/deep", "folder"), os.Symlink("../private", "real/deep/link"), os.Symlink("real/absent", "dangling"))
	for link, target := range map[string]string{"folder/link": "real/private", "dangling": "real/absent"} {
		check(t, write(link, "data"))
		if got, err := os.ReadFile(target); string(got) != "new\n" {
			t.Errorf("%s holds %q (%v)", target, got, err)
		}
		if _, err := os.Readlink(link); err != nil {
			t.Error(err)
		}
	}
	if info, err := os.Stat("real/private"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions changed: %v, %v", info, err)
	}
}

func TestLoopOfLinksIsAnError(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Symlink("loop", "loop"))
	if write("loop", "data") == nil {
		t.Error("no error")
	}
}

func TestInputsAreRefusedUnderAnyName(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Mkdir("data", 0o777), os.WriteFile("data/a.dat", nil, 0o666), os.WriteFile("data/[b.dat", nil, 0o666),
		os.Symlink("data/a.dat", "soft"), os.Link("data/a.dat", "hard"),
		os.Symlink("data", "folder"), os.Symlink("data/later.dat", "dangling"))
	for _, c := range []struct{ path, pattern string }{
		{"soft", "data/a.dat"},
		{"hard", "data/*.dat"},
		{"data/a.dat", "soft"},
		{"folder/a.dat", "data/a.dat"},
		{"folder/new.dat", "d*/*.dat"},
		{"data/new.dat", "folder/*.dat"},
		{"dangling", "data/*.dat"},
		{"data/[b.dat", "data/[b.dat"},
		{"later/new.dat", "*/*.dat"},
	} {
		if err := write(c.path, c.pattern); !usage.Is(err) {
			t.Errorf("writing %s while reading %s: got %v", c.path, c.pattern, err)
		}
	}
	check(t, write("data/a.csv", "data/*.dat"), write("a.dat", "data/*.dat"))
}
