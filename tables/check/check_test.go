package check_test

import (
	"bytes"
	"encoding/hex"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/check"
	"github.com/recql/recql/tables/sources"
)

var update = flag.Bool("update", false, "rewrite the expected reports")

// fromHex reads lines of hex, each of which may start with a count of repeats, as in 3* C1C2.
func fromHex(t *testing.T, text string) []byte {
	t.Helper()
	var raw []byte
	for line := range strings.Lines(text) {
		times := 1
		if count, rest, found := strings.Cut(line, "*"); found {
			times, _ = strconv.Atoi(count)
			line = rest
		}
		decoded, err := hex.DecodeString(strings.Join(strings.Fields(line), ""))
		if err != nil {
			t.Fatal(err)
		}
		raw = append(raw, bytes.Repeat(decoded, times)...)
	}
	return raw
}

// TestReports runs testdata/reports.txtar. A section whose name starts with check or dump is a
// command and its output; any other is a file, written in hex if its name ends in .dat.
func TestReports(t *testing.T) {
	golden, _ := filepath.Abs("testdata/reports.txtar")
	archive, err := txtar.ParseFile(golden)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	for i := range archive.Files {
		section := &archive.Files[i]
		if command := strings.Fields(section.Name); len(command) > 1 {
			got := runCommand(t, command)
			if diff := cmp.Diff(string(section.Data), got); diff != "" && !*update {
				t.Errorf("%s (-want +got):\n%s", section.Name, diff)
			}
			section.Data = []byte(got)
			continue
		}
		content := section.Data
		if filepath.Ext(section.Name) == ".dat" {
			content = fromHex(t, string(content))
		}
		if err := os.WriteFile(section.Name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if *update {
		if err := os.WriteFile(golden, txtar.Format(archive), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func runCommand(t *testing.T, command []string) string {
	t.Helper()
	site, err := sources.Load(sources.Spec{Tables: []string{"t=" + command[1]}})
	if err != nil {
		t.Fatal(err)
	}
	defer site.Catalog.Close()
	table, _ := site.Catalog.Table("t")
	var output strings.Builder
	if command[0] == "check" {
		err = writeReport(t, &output, table)
	} else {
		number, _ := strconv.ParseInt(command[2], 10, 64)
		err = check.DumpRecord(t.Context(), &output, table, strings.Join(command[3:], ""), number)
	}
	if err != nil {
		fmt.Fprintln(&output, "error:", err)
	}
	return output.String()
}

func writeReport(t *testing.T, output *strings.Builder, table *tables.Table) error {
	report, err := check.Table(t.Context(), table, new(check.Progress))
	if err != nil {
		return err
	}
	return report.Write(output)
}
