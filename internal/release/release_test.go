package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

var program = []member{{"recql", 0o755, []byte("abc")}}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestTarKeepsTheProgramExecutable(t *testing.T) {
	packed := must(packTar("top", program))(t)
	archive := tar.NewReader(must(gzip.NewReader(bytes.NewReader(packed)))(t))
	header := must(archive.Next())(t)
	if content := must(io.ReadAll(archive))(t); header.Name != "top/recql" || header.Mode != 0o755 || string(content) != "abc" {
		t.Errorf("got %s, mode %o, with %q", header.Name, header.Mode, content)
	}
}

func TestZipHoldsTheProgram(t *testing.T) {
	packed := must(packZip("top", program))(t)
	archive := must(zip.NewReader(bytes.NewReader(packed), int64(len(packed))))(t)
	if content := must(fs.ReadFile(archive, "top/recql"))(t); string(content) != "abc" {
		t.Errorf("got %q", content)
	}
}

func TestChecksumsListOneVersion(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"recql_v1_linux_amd64.tar.gz", "recql_v10_linux_amd64.tar.gz"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("abc"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if err := writeChecksums(folder, "v1"); err != nil {
		t.Fatal(err)
	}
	// The digest of "abc" is the first example of FIPS 180.
	want := "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  recql_v1_linux_amd64.tar.gz\n"
	if got := must(os.ReadFile(filepath.Join(folder, checksumFile)))(t); string(got) != want {
		t.Errorf("got %q", got)
	}
}
