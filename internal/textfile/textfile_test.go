package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	const want = "aé\nb\n"
	for name, raw := range map[string]string{
		"clean":             want,
		"byte-order mark":   "\xef\xbb\xbf" + want,
		"CRLF":              "aé\r\nb\r\n",
		"CRLF twice over":   "aé\r\r\nb\r\r\n",
		"CR":                "aé\rb\r",
		"Latin-1":           "a\xe9\nb\n",
		"final X'1A'":       want + "\x1a",
		"UTF-16LE":          "\xff\xfea\x00\xe9\x00\n\x00b\x00\n\x00",
		"UTF-16BE":          "\xfe\xff\x00a\x00\xe9\x00\n\x00b\x00\n",
		"UTF-16LE, no mark": "a\x00\xe9\x00\r\x00\n\x00b\x00\n\x00",
		"UTF-16BE, no mark": "\x00a\x00\xe9\x00\n\x00b\x00\n",
		"UTF-32LE":          "\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00\n\x00\x00\x00",
	} {
		if got := Decode([]byte(raw)); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	if got := Decode([]byte("\x80 5 é")); got != "€ 5 é" {
		t.Errorf("Windows-1252 among UTF-8: got %q", got)
	}
}

func TestRead(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.txt")
	if err := os.WriteFile(path, []byte("ab\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 4); got != "ab\n" || err != nil {
		t.Errorf("at the limit: got %q, %v", got, err)
	}
	if _, err := Read(path, 3); err == nil || !strings.Contains(err.Error(), "limit of 3 bytes") {
		t.Errorf("over the limit: got %v", err)
	}
	if _, err := Read(dir, 3); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("folder: got %v", err)
	}
}
