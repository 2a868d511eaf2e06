//go:build integration

package copybook_test

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/big"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/copybook"
)

const generatedCopybooks = 300

// TestAgreesWithGnuCOBOL has one program fill a record of each generated copybook, and print
// its offsets and bytes. Those must be the layout's offsets, and must decode to what was moved in.
func TestAgreesWithGnuCOBOL(t *testing.T) {
	t.Chdir(t.TempDir())
	var copies, steps strings.Builder
	generators := make([]*generator, generatedCopybooks)
	for seed := range generators {
		g := newGenerator(seed)
		writeFile(t, g.name+".cpy", g.source.String())
		fmt.Fprintf(&copies, "COPY %s.\n", g.name)
		steps.WriteString(g.steps.String())
		generators[seed] = g
	}
	writeFile(t, "fill.cob", fmt.Sprintf(programText, &copies, &steps))
	compile := exec.CommandContext(t.Context(), "cobc", "-std=ibm", "-free", "-fsign=EBCDIC", "-fodoslide", "-w", "-O0", "-x", "fill.cob")
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("cobc, from the package gnucobol: %v\n%s", err, output)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	output, err := exec.CommandContext(ctx, "./fill").Output()
	if err != nil {
		t.Fatal(err)
	}
	printed, values := bufio.NewReader(bytes.NewReader(output)), 0
	for _, g := range generators {
		if fault := compare(t, g, printed); fault != "" {
			t.Errorf("%s\n%s", fault, &g.source)
		}
		values += len(g.values)
	}
	t.Logf("%d copybooks, %d values", len(generators), values)
}

const programText = `IDENTIFICATION DIVISION.
PROGRAM-ID. FILL.
DATA DIVISION.
WORKING-STORAGE SECTION.
01 BASE-POINTER POINTER.
01 BASE-ADDRESS REDEFINES BASE-POINTER BINARY-DOUBLE.
01 ITEM-POINTER POINTER.
01 ITEM-ADDRESS REDEFINES ITEM-POINTER BINARY-DOUBLE.
01 SHOWN PIC Z(8)9.
%s
PROCEDURE DIVISION.
%s
STOP RUN.
SHOW-OFFSET.
COMPUTE SHOWN = ITEM-ADDRESS - BASE-ADDRESS DISPLAY SHOWN.
`

func writeFile(t *testing.T, name, text string) {
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// compare reads what the program printed for one copybook, and returns the first difference.
func compare(t *testing.T, g *generator, printed *bufio.Reader) string {
	numbers := make([]int, len(g.fields)+2)
	for i := range numbers {
		if _, err := fmt.Fscanln(printed, &numbers[i]); err != nil {
			t.Fatal(err)
		}
	}
	fullLength, record := numbers[len(g.fields)], make([]byte, numbers[len(g.fields)+1])
	if _, err := io.ReadFull(printed, record); err != nil {
		t.Fatal(err)
	}
	layout, err := copybook.Read(g.name+".cpy", copybook.Options{})
	if err != nil {
		return err.Error()
	}
	if layout.Length != fullLength || len(layout.Fields) != len(g.fields) {
		return fmt.Sprintf("%d bytes in %d fields, want %d in %d", layout.Length, len(layout.Fields), fullLength, len(g.fields))
	}
	for i, field := range layout.Fields {
		if field.Name != g.fields[i] || field.Start-1 != numbers[i] {
			return fmt.Sprintf("%s is at offset %d, want %s at %d", field.Name, field.Start-1, g.fields[i], numbers[i])
		}
	}
	return compareValues(t, g, layout, record)
}

func compareValues(t *testing.T, g *generator, layout *tables.Layout, record []byte) string {
	table, err := tables.NewTable("t", layout, tables.Options{})
	if err != nil {
		t.Fatal(err)
	}
	page, _ := codec.LookupCodePage("latin1")
	rows := &tables.Rows{
		File: &tables.File{Dialect: codec.Dialect{Page: page}}, Data: record, Starts: []uint32{0}, Lengths: []uint32{uint32(len(record))},
	}
	for name, want := range g.values {
		column, found := table.Column(name)
		if !found {
			return "there is no column " + name
		}
		var digits big.Int
		var got []byte
		var status codec.Status
		if column.Type.Kind == tables.Text {
			got, status = column.AppendText(nil, rows, 0)
		} else {
			status = column.Big(rows, 0, &digits)
			got = []byte(decimalText(digits.String(), column.Type.Scale))
		}
		if string(got) != want || status != codec.Valid {
			return fmt.Sprintf("%s is %s with status %d, want %s, in %q", name, got, status, want, record)
		}
	}
	return ""
}
