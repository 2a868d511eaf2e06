package detect

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables/records"
)

var someWords = strings.Fields("A Li Ott Rome MAINT Berlin LINUX01 Operator Stockholm 9PAYROLL North-Haven x@y.org")

// design is a random layout, and a way to make up records for it.
type design struct {
	random *rand.Rand
	page   *codec.CodePage
	hints  Hints
	types  []codec.Type
	sizes  []int
}

func newDesign(random *rand.Rand, page *codec.CodePage, types ...codec.Type) *design {
	d := &design{random: random, page: page}
	for i := range 3 + random.IntN(12) {
		kind, size := types[random.IntN(len(types))], 2+random.IntN(7)
		if i == 1 || kind == codec.Text {
			kind, size = codec.Text, 4+random.IntN(24)
		}
		d.add(kind, size)
	}
	return d
}

func (d *design) add(kind codec.Type, size int) {
	offset := d.hints.LayoutLength
	d.hints.Fields = append(d.hints.Fields, Field{
		Name: fmt.Sprint("F", len(d.types)), Format: &codec.Format{Type: kind},
		Bytes: func(record []byte, _ *codec.CodePage) []byte {
			if len(record) < offset+size {
				return nil
			}
			return record[offset:][:size]
		},
	})
	d.hints.LayoutLength += size
	d.types, d.sizes = append(d.types, kind), append(d.sizes, size)
}

func (d *design) text(size int) []byte {
	raw, _ := d.page.Encode(fmt.Sprintf("%-*.*s", size, size, someWords[d.random.IntN(len(someWords))]))
	return raw
}

func (d *design) record() []byte {
	var record []byte
	for i, kind := range d.types {
		raw := d.text(d.sizes[i])
		if kind != codec.Text {
			limit := int64(1)
			for range 1 + d.random.IntN(d.sizes[i]) {
				limit *= 10
			}
			if err := (&codec.Format{Type: kind}).PutInt(raw, d.random.Int64N(limit), codec.Dialect{Page: d.page}); err != nil {
				panic(err)
			}
		}
		record = append(record, raw...)
	}
	return record
}

// records returns so many records, each changed by the function if there is one.
func (d *design) records(count int, change func([]byte) []byte) [][]byte {
	all := make([][]byte, count)
	for i := range all {
		if all[i] = d.record(); change != nil {
			all[i] = change(all[i])
		}
	}
	return all
}

func halves(first, second int, order binary.AppendByteOrder) []byte {
	return order.AppendUint16(order.AppendUint16(nil, uint16(first)), uint16(second))
}

// prefixes gives the bytes before a record of each length, by the name of the format.
var prefixes = map[string]func(length int) []byte{
	"f":                      func(int) []byte { return nil },
	"v":                      func(n int) []byte { return halves(n+4, 0, binary.BigEndian) },
	"v-exclusive":            func(n int) []byte { return halves(n, 0, binary.BigEndian) },
	"v-le":                   func(n int) []byte { return halves(n+4, 0, binary.LittleEndian) },
	"v-swapped":              func(n int) []byte { return halves(0, n+4, binary.BigEndian) },
	"v-swapped-le":           func(n int) []byte { return halves(0, n+4, binary.LittleEndian) },
	"v-swapped-le-exclusive": func(n int) []byte { return halves(0, n, binary.LittleEndian) },
	"prefix4":                func(n int) []byte { return halves(0, n, binary.BigEndian) },
	"prefix4-le":             func(n int) []byte { return halves(n, 0, binary.LittleEndian) },
	"prefix2":                func(n int) []byte { return halves(n, 0, binary.BigEndian)[:2] },
	"prefix2-le":             func(n int) []byte { return halves(n, 0, binary.LittleEndian)[:2] },
	"prefix2-inclusive":      func(n int) []byte { return halves(n+2, 0, binary.BigEndian)[:2] },
	"prefix2-le-inclusive":   func(n int) []byte { return halves(n+2, 0, binary.LittleEndian)[:2] },
}

// store returns the bytes of a file that holds the records in a format.
func store(format string, all [][]byte) []byte {
	if inner, blocked := map[string]string{"vb": "v", "f-bdw": "f"}[format]; blocked {
		var blocks [][]byte
		for block := range slices.Chunk(all, 7) {
			blocks = append(blocks, store(inner, block))
		}
		return store("v", blocks)
	}
	var file []byte
	for _, record := range all {
		file = append(append(file, prefixes[format](len(record))...), record...)
	}
	return file
}

func sampleOf(file []byte) *records.Sample {
	return &records.Sample{Data: file, Size: int64(len(file)), End: file}
}

// outcome is how detection fared on a file whose records are known.
type outcome int

const (
	right outcome = iota
	refused
	wrong
)

func (d *design) detect(file []byte, want [][]byte) (outcome, string) {
	found, err := Detect(sampleOf(file), &d.hints)
	var batch *records.Batch
	if err == nil {
		batch, err = found.Framing.Split(file, true)
	}
	if err != nil {
		return refused, err.Error()
	}
	same := len(batch.Starts) == len(want) && found.Page.EBCDIC() == d.page.EBCDIC()
	for i := 0; same && i < len(want); i++ {
		same = bytes.Equal(batch.Record(i), want[i])
	}
	if !same {
		return wrong, fmt.Sprintf("read as %d records, %s, length %d, %s", len(batch.Starts), found.Framing.Format, found.Framing.Length, found.Page.Name())
	}
	return right, ""
}
