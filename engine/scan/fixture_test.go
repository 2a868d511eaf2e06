package scan_test

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// record holds the values that a record was made from. A nil number is unset.
type record struct {
	id           int64
	owner, name  string
	amount, wide *big.Int
}

// The columns of the fixture's table.
const (
	id = iota
	owner
	name
	amount
	wide
)

const recordLength = 40

var layout = &tables.Layout{Length: recordLength, Fields: []tables.Field{
	{Name: "ID", Start: 1, Length: 4, Format: codec.Format{Type: codec.Unsigned}},
	{Name: "OWNER", Start: 5, Length: 8, Format: codec.Format{Type: codec.Text}},
	{Name: "NAME", Start: 13, Length: 12, Format: codec.Format{Type: codec.Text}},
	{Name: "AMOUNT", Start: 25, Length: 4, Format: codec.Format{Type: codec.Packed}},
	{Name: "WIDE", Start: 29, Length: 12, Format: codec.Format{Type: codec.Packed}},
}}

// fixture is a file of several blocks, with more distinct names than a dictionary takes.
type fixture struct {
	records []record
	path    string
	table   *tables.Table
}

func newFixture(t testing.TB, count int, seed uint64) *fixture {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	owners := []string{"MAINT", "linux01", "", "9PAY", "$ALLOC$", "A", "AB", "Müller", "ÄÖÜÄÖÜÄÖ", " LEAD"}
	f := &fixture{path: filepath.Join(t.TempDir(), "fixture.dat")}
	var data []byte
	for i := range count {
		r := record{id: int64(i + 1), owner: owners[random.IntN(len(owners))], name: fmt.Sprint("N", random.IntN(4*count))}
		if random.IntN(8) > 0 {
			r.amount = big.NewInt(random.Int64N(2001) - 1000)
			r.wide = big.NewInt(random.Int64() - 1<<62)
		}
		if r.wide != nil && i > count/2 && random.IntN(100) == 0 {
			r.wide.Mul(r.wide, big.NewInt(9999))
		}
		f.records = append(f.records, r)
		data = binary.BigEndian.AppendUint32(data, uint32(r.id))
		data = append(data, slices.Concat(text(r.owner, 8, random), text(r.name, 12, random), packed(r.amount, 4, random), packed(r.wide, 12, random))...)
	}
	if err := os.WriteFile(f.path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	var err error
	f.table, err = tables.NewTable("fixture", layout, tables.Options{Paths: []string{f.path}, Recfm: "f", Lrecl: recordLength, Encoding: "cp037"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.table.Close() })
	return f
}

// text pads with blanks or with X'00', which are the same value.
func text(value string, length int, random *rand.Rand) []byte {
	raw, _ := charmap.CodePage037.NewEncoder().Bytes([]byte(value))
	return append(raw, slices.Repeat([]byte{0x40 * byte(random.IntN(2))}, length-len(raw))...)
}

// packed uses both plus signs, and both ways of being unset.
func packed(value *big.Int, length int, random *rand.Rand) []byte {
	if value == nil {
		return text("", length, random)
	}
	sign := "CF"[random.IntN(2)]
	if value.Sign() < 0 {
		sign = 'D'
	}
	raw, _ := hex.DecodeString(fmt.Sprintf("%0*d%c", 2*length-1, new(big.Int).Abs(value), sign))
	return raw
}

func (f *fixture) scan() *scan.Node { return scan.Table(f.table, f.table.Columns[:wide+1]) }

func (f *fixture) column(index int) *scan.Expr {
	return scan.Column(index, f.table.Columns[index].Type)
}

var (
	integer = tables.Type{Kind: tables.Integer, Size: 18}
	decimal = tables.Type{Kind: tables.Decimal, Size: 60}
)

func number(n int64) *scan.Expr {
	v := scan.NewVector(integer)
	v.AddInt(n)
	return scan.Constant(v, integer)
}

func word(text string) *scan.Expr {
	t := tables.Type{Kind: tables.Text, Size: len(text)}
	v := scan.NewVector(t)
	v.AddText([]byte(text))
	return scan.Constant(v, t)
}

func compare(outcomes scan.Outcomes, a, b *scan.Expr) *scan.Expr {
	a, b, _ = scan.Comparable(a, b)
	return scan.Compare(outcomes, a, b)
}

// row spells values as read does.
func row(values ...any) string {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = strings.Replace(fmt.Sprint(value), "<nil>", "NULL", 1)
	}
	return strings.Join(cells, "|")
}

func start(t testing.TB, run *scan.Run, plan *scan.Node) *scan.Stream {
	return run.Start(t.Context(), plan, slices.Repeat([]bool{true}, len(plan.Types())))
}

func read(stream *scan.Stream) ([]string, error) {
	defer stream.Close()
	var rows []string
	for {
		batch, err := stream.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return rows, err
		}
		for at := range batch.Rows {
			cells := make([]any, len(batch.Columns))
			for i := range cells {
				if !batch.Columns[i].IsNull(at) {
					cells[i] = string(batch.Columns[i].AppendText(nil, at))
				}
			}
			rows = append(rows, row(cells...))
		}
	}
}

func query(t testing.TB, settings scan.Settings, plan *scan.Node) (rows, warnings []string, err error) {
	run := scan.NewRun(settings)
	defer run.Close()
	rows, err = read(start(t, run, plan))
	return rows, run.Warnings(), err
}

// expect runs the plan on one worker and on several, and with a cold, a warm and a cramped cache.
func expect(t *testing.T, plan *scan.Node, want []string, inAnyOrder bool) {
	t.Helper()
	if len(want) == 0 {
		t.Fatal("the case expects no rows")
	}
	roomy, cramped := scan.NewCache(1<<30), scan.NewCache(200<<10)
	defer roomy.Close()
	defer cramped.Close()
	ways := []scan.Settings{{Workers: 4, Cache: roomy}, {Workers: 3, Cache: roomy}, {Workers: 1}, {Workers: 2, Cache: cramped}}
	if testing.Short() {
		ways = ways[:2]
	}
	for i, settings := range ways {
		got, warnings, err := query(t, settings, plan)
		if err != nil || len(warnings) > 0 {
			t.Fatalf("settings %d: %v %q", i, err, warnings)
		}
		if inAnyOrder {
			slices.Sort(got)
			slices.Sort(want)
		}
		for at := range min(len(got), len(want)) {
			if got[at] != want[at] {
				t.Fatalf("settings %d, row %d: got %q, want %q", i, at, got[at], want[at])
			}
		}
		if len(got) != len(want) {
			t.Fatalf("settings %d: got %d rows, want %d", i, len(got), len(want))
		}
	}
}
