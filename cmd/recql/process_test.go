//go:build unix

package main

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// patience bounds every wait. A test that passes never uses it up.
const patience = time.Minute

// manyRows gives far more rows than a test waits for.
const manyRows = "SELECT a.SDBUSER, b.SDBUSER, c.SDBUSER FROM vmlmastr a, vmlmastr b, vmlmastr c"

// recqlIn prepares recql to run with folder as its working, home and temporary folder.
func recqlIn(t *testing.T, folder string, arguments ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	command := exec.CommandContext(ctx, "recql", arguments...)
	command.Dir = folder
	command.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + folder, "TMPDIR=" + folder, "TERM=xterm"}
	return command
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(condition func() bool) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if condition() {
			return true
		}
	}
	return false
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %.100q (%v), want %q", path, got, err, want)
	}
}

func wantEntries(t *testing.T, folder string, want int) {
	t.Helper()
	if entries, _ := os.ReadDir(folder); len(entries) != want {
		t.Errorf("the folder holds %v, want %d entries", entries, want)
	}
}

func TestSignalLeavesOutputAsItWas(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(signal.String(), func(t *testing.T) {
			folder := t.TempDir()
			out := filepath.Join(folder, "out.csv")
			noError(t, os.WriteFile(out, []byte("old"), 0o666))
			command := recqlIn(t, folder, "--demo", "-e", manyRows, "-o", out)
			noError(t, command.Start())
			if !eventually(func() bool {
				temporary, _ := filepath.Glob(filepath.Join(folder, ".recql-*"))
				return len(temporary) > 0
			}) {
				t.Fatal("nothing was written")
			}
			noError(t, command.Process.Signal(signal))
			if err := command.Wait(); command.ProcessState.ExitCode() != exitFailure {
				t.Errorf("got %v, want exit status 1", err)
			}
			wantFile(t, out, "old")
			wantEntries(t, folder, 1)
		})
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	folder := t.TempDir()
	command := recqlIn(t, folder, "--demo", "--format", "csv", "-e", manyRows)
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.StdoutPipe()
	noError(t, err)
	noError(t, command.Start())
	_, err = stdout.Read(make([]byte, 1))
	noError(t, err)
	noError(t, stdout.Close())
	if err := command.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("got %v and %q", err, &stderr)
	}
	wantEntries(t, folder, 0)
}
