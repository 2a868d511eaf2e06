package detect

import (
	"bytes"
	"flag"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables/records"
)

var designs = flag.Int("designs", 30, "random layouts for each kind of file")

var (
	allTypes       = []codec.Type{codec.Text, codec.Text, codec.Zoned, codec.Packed, codec.Unsigned}
	characterTypes = []codec.Type{codec.Text, codec.Text, codec.Zoned}
)

// scenario makes a file, and returns the records in it, or nil if it must be refused.
type scenario func(d *design, count int) (file []byte, want [][]byte)

// run tries a scenario on random layouts. No file may be misread, and few refused without need.
func run(t *testing.T, page string, types []codec.Type, mayRefuse float64, build scenario) {
	t.Helper()
	refusals := 0
	for seed := range *designs {
		d := newDesign(rand.New(rand.NewPCG(uint64(seed), 1)), mustPage(page), types...)
		count := []int{6, 12, 30, 120, 420}[seed%5]
		file, want := build(d, count)
		switch result, detail := d.detect(file, want); {
		case result == wrong:
			t.Errorf("seed %d, %d records of types %v and sizes %v (%d bytes): %s", seed, count, d.types, d.sizes, d.hints.LayoutLength, detail)
		case result == refused && want != nil:
			refusals++
			t.Logf("seed %d, %d records of %d (layout %d): %s", seed, count, len(want[0]), d.hints.LayoutLength, detail)
		}
	}
	if float64(refusals) > mayRefuse*float64(*designs) {
		t.Errorf("%d of %d files were refused", refusals, *designs)
	}
}

func stored(format string, change func(*design) func([]byte) []byte) scenario {
	return func(d *design, count int) ([]byte, [][]byte) {
		var each func([]byte) []byte
		if change != nil {
			each = change(d)
		}
		all := d.records(count, each)
		return store(format, all), all
	}
}

// longer adds the same number of bytes to each record, often so that the layout's length divides the file.
func longer(d *design) func([]byte) []byte {
	length := d.hints.LayoutLength
	extra := []int{1 + d.random.IntN(length), length / 2, length, 2 * length}[d.random.IntN(4)]
	padding := [][]byte{{0}, {d.page.Blank()}}[d.random.IntN(2)]
	return func(record []byte) []byte { return append(record, bytes.Repeat(padding, extra)...) }
}

// shorter drops the last field, as an older release would.
func shorter(d *design) func([]byte) []byte {
	last := d.sizes[len(d.sizes)-1]
	if d.hints.LayoutLength%(d.hints.LayoutLength-last) == 0 {
		return nil // several short records of text may be a perfect long one
	}
	return func(record []byte) []byte { return record[:len(record)-last] }
}

func varying(d *design) func([]byte) []byte {
	return func(record []byte) []byte { return record[:len(record)-d.random.IntN(len(record)/2)] }
}

func TestEveryFormatIsFound(t *testing.T) {
	for _, format := range append(slices.Sorted(maps.Keys(prefixes)), "vb", "f-bdw") {
		t.Run(format, func(t *testing.T) {
			run(t, "cp037", allTypes, 0, stored(format, nil))
			run(t, "latin1", characterTypes, 0, stored(format, nil))
			// A 2-byte length that counts itself, before a small binary number, is an RDW to all
			// appearances, unless the layout's length settles it.
			if format != "f" && format != "f-bdw" && !strings.HasSuffix(format, "inclusive") {
				run(t, "cp037", allTypes, 0, stored(format, varying))
				run(t, "cp037", allTypes, 0, stored(format, longer))
			}
		})
	}
}

func TestAnotherLengthIsFound(t *testing.T) {
	for name, types := range map[string][]codec.Type{"mixed": allTypes, "characters": characterTypes, "text": {codec.Text}} {
		t.Run(name+" longer", func(t *testing.T) { run(t, "cp037", types, 0.1, stored("f", longer)) })
		t.Run(name+" shorter", func(t *testing.T) { run(t, "cp037", types, 0.1, stored("f", shorter)) })
		t.Run(name+" blocked", func(t *testing.T) { run(t, "cp037", types, 0.1, stored("f-bdw", longer)) })
	}
}

func TestCutFileIsNotRescuedByAnotherLength(t *testing.T) {
	for _, types := range [][]codec.Type{allTypes, {codec.Text}} {
		for _, format := range []string{"f", "v", "vb", "prefix2"} {
			run(t, "cp037", types, 0, func(d *design, count int) ([]byte, [][]byte) {
				file := store(format, d.records(count, nil))
				return file[:len(file)-1-d.random.IntN(d.hints.LayoutLength-d.sizes[0]-1)], nil
			})
		}
	}
}

func TestBytesLostInTheMiddleAreNotTakenForACut(t *testing.T) {
	for seed := range *designs {
		d := newDesign(rand.New(rand.NewPCG(uint64(seed), 1)), mustPage("cp037"), allTypes...)
		d.add(codec.Packed, 4)
		file := store("f", d.records(60, nil))
		cut := file[:len(file)-1-d.random.IntN(d.hints.LayoutLength-1)]
		if _, err := Detect(sampleOf(cut), &d.hints); err != nil {
			t.Errorf("seed %d: a file that is only cut is refused: %v", seed, err)
		}
	}
	d := newDesign(rand.New(rand.NewPCG(1, 1)), mustPage("cp037"), codec.Packed)
	file := slices.Delete(store("f", d.records(60, nil)), 400, 403)
	if _, err := Detect(sampleOf(file), &d.hints); err == nil || !strings.Contains(err.Error(), "out of step") {
		t.Errorf("error %v, want one that says that records are out of step", err)
	}
}

func TestInvalidValuesDoNotChangeTheLength(t *testing.T) {
	for _, every := range []int{1, 2, 3, 7} {
		run(t, "cp037", allTypes, 0.02, func(d *design, count int) ([]byte, [][]byte) {
			d.add(codec.Packed, 3)
			all := d.records(count, nil)
			for i := every - 1; i < count; i += every {
				all[i][len(all[i])-2] = 0xAB
			}
			return store("f", all), all
		})
	}
}

func TestALeadingNumberIsNotTakenForALength(t *testing.T) {
	for _, format := range []string{"v", "v-exclusive", "v-swapped-le", "prefix4", "prefix2"} {
		run(t, "cp037", []codec.Type{codec.Zoned}, 0, func(d *design, count int) ([]byte, [][]byte) {
			rest := *d
			*d = design{random: rest.random, page: rest.page}
			d.add(codec.Unsigned, 4)
			for i, kind := range rest.types {
				d.add(kind, rest.sizes[i])
			}
			d.add(codec.Packed, 3)
			// The first records seem to start with a length that leads to another of them.
			all := d.records(count+12, nil)
			for i := range 5 {
				prefix := prefixes[format](0)
				copy(all[i], prefixes[format](2*d.hints.LayoutLength-len(prefix)))
			}
			return store("f", all), all
		})
	}
}

func TestRepeatingRecordsDoNotChangeTheLength(t *testing.T) {
	for _, types := range [][]codec.Type{allTypes, {codec.Text}} {
		run(t, "cp037", types, 0, func(d *design, count int) ([]byte, [][]byte) {
			all := slices.Repeat(d.records(1+d.random.IntN(4), nil), count)
			return store("f", all), all
		})
	}
}

func TestRecordsOfOtherTablesDoNotChangeTheLength(t *testing.T) {
	for _, every := range []int{2, 3, 5} {
		run(t, "cp037", allTypes, 0.02, func(d *design, count int) ([]byte, [][]byte) {
			const mine, theirs = 0xC4, 0xC8
			d.add(codec.Text, 1)
			last := d.hints.LayoutLength - 1
			d.hints.Keeps = func(record []byte, _ *codec.CodePage) bool { return len(record) > last && record[last] == mine }
			all := d.records(count, func(record []byte) []byte { return append(record[:last], mine) })
			for i := range all {
				if i%every != 0 {
					all[i] = append(d.text(last), theirs)
				}
			}
			return store("f", all), all
		})
	}
}

func TestTransferAsTextIsRefused(t *testing.T) {
	for _, lineEnd := range []string{"", "\n", "\r\n"} {
		for _, trimmed := range []string{"", " "} {
			run(t, "cp037", allTypes, 0, func(d *design, count int) ([]byte, [][]byte) {
				d.add([]codec.Type{codec.Packed, codec.Unsigned}[d.random.IntN(2)], 4)
				d.add(codec.Text, 12)
				return store("f", d.records(count, func(record []byte) []byte {
					for i, b := range record {
						record[i] = byte(d.page.Rune(b))
					}
					return append(bytes.TrimRight(record, trimmed), lineEnd...)
				})), nil
			})
		}
	}
}

func TestPackedNumbersWrittenInASCIIAreRead(t *testing.T) {
	run(t, "latin1", allTypes, 0.05, func(d *design, count int) ([]byte, [][]byte) {
		d.add(codec.Packed, 4)
		return stored("f", nil)(d, count)
	})
}

func TestLinesAreFound(t *testing.T) {
	for page, lineEnds := range map[string][]string{"latin1": {"\n", "\r\n", "\r"}, "cp037": {"\x15", "\x0D\x25"}} {
		for _, lineEnd := range lineEnds {
			run(t, page, characterTypes, 0, func(d *design, count int) ([]byte, [][]byte) {
				all := d.records(count, nil)
				var file []byte
				trimmed := []string{"", string(rune(d.page.Blank()))}[d.random.IntN(2)]
				for _, record := range all {
					file = append(append(file, bytes.TrimRight(record, trimmed)...), lineEnd...)
				}
				return file[:len(file)-len(lineEnd)*d.random.IntN(2)], all
			})
		}
	}
}

func FuzzDetect(f *testing.F) {
	for seed, format := range []string{"f", "v", "vb", "f-bdw", "prefix2"} {
		d := newDesign(rand.New(rand.NewPCG(uint64(seed), 1)), mustPage("cp037"), allTypes...)
		f.Add(store(format, d.records(9, nil)), uint8(seed), uint8(0), uint8(0))
	}
	f.Add([]byte("M\xC3\xBCller 12\r\nOtt 7\n\n"), uint8(129), uint8(0), uint8(0))
	f.Fuzz(func(t *testing.T, file []byte, seed, format, length uint8) {
		d := newDesign(rand.New(rand.NewPCG(uint64(seed), 1)), mustPage("cp037"), [][]codec.Type{allTypes, characterTypes}[seed/128]...)
		d.hints.Length = int(length)
		if d.hints.Format = records.Format(format) % (slices.Max(records.Prefixed()) + 1); d.hints.Format == records.Measured {
			d.hints.Format = records.Auto
		}
		// Even a refusal must come with a usable guess.
		found, _ := Detect(sampleOf(file), &d.hints)
		batch, _ := found.Framing.Split(file, true)
		for i := range batch.Starts {
			if len(batch.Record(i)) > batch.Longest {
				t.Fatalf("record %d is longer than %d", i, batch.Longest)
			}
		}
	})
}

func BenchmarkDetectFixed(b *testing.B) {
	for name, change := range map[string]func(*design) func([]byte) []byte{"usual": nil, "longer": longer} {
		b.Run(name, func(b *testing.B) {
			d := newDesign(rand.New(rand.NewPCG(3, 1)), mustPage("cp037"), allTypes...)
			file, _ := stored("f", change)(d, 20_000)
			sample := sampleOf(file)
			sample.Data = file[:256<<10]
			for b.Loop() {
				if _, err := Detect(sample, &d.hints); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestLittleEndianLengthIsNotReadAsOne256TimesAsLong(t *testing.T) {
	run(t, "cp037", characterTypes, 0, func(d *design, _ int) ([]byte, [][]byte) {
		all := d.records(1024, nil)
		return store("v-le", all), all
	})
}

func TestLayoutThatFitsNoRecordIsRefused(t *testing.T) {
	d := newDesign(rand.New(rand.NewPCG(1, 1)), mustPage("cp037"), codec.Packed)
	for range 4 {
		d.add(codec.Packed, 5)
	}
	file := store("f", d.records(200, nil))
	shifted := slices.Concat(file[1:], file[:1])
	if _, err := Detect(sampleOf(shifted), &d.hints); err == nil || !strings.Contains(err.Error(), "no record length fits") {
		t.Errorf("error %v, want one that says that no length fits", err)
	}
}
