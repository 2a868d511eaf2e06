package wire

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/google/go-cmp/cmp"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/internal/charset"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	raw, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestLongPacketsAreSplitAndJoined(t *testing.T) {
	for _, size := range []int{0, mysql.MaxPacketSize - 1, mysql.MaxPacketSize, mysql.MaxPacketSize + 1} {
		var sent bytes.Buffer
		payload := bytes.Repeat([]byte("abcdefg"), size/7+1)[:size]
		w := NewWriter(&sent, 0)
		w.Packet(payload)
		w.Flush()
		pieces := size/mysql.MaxPacketSize + 1
		if sent.Len() != size+pieces*headerSize {
			t.Errorf("%d bytes were sent as %d", size, sent.Len())
		}
		got, err := ReadPacket(&sent, size)
		if err != nil || !bytes.Equal(got.Payload, payload) || int(got.Next) != pieces {
			t.Errorf("%d bytes came back as %d in %d pieces: %v", size, len(got.Payload), got.Next, err)
		}
	}
}

func TestPacketOverTheLimitIsSkipped(t *testing.T) {
	sent := bytes.NewReader(unhex(t, "03000000 616263  01000000 0e"))
	if _, err := ReadPacket(sent, 2); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
	if next, err := ReadPacket(sent, 2); err != nil || next.Payload[0] != mysql.ComPing {
		t.Errorf("the next packet is %v, %v", next, err)
	}
}

func TestBindReadsEveryType(t *testing.T) {
	latin1, _ := charset.Named("latin1")
	for _, test := range []struct {
		types, value string
		want         Value
	}{
		{"0100", "ff", Value{Kind: tables.Integer, Text: "-1"}},
		{"0180", "ff", Value{Kind: tables.Integer, Text: "255"}},
		{"0300", "feffffff", Value{Kind: tables.Integer, Text: "-2"}},
		{"0880", "ffffffffffffffff", Value{Kind: tables.Integer, Text: "18446744073709551615"}},
		{"0400", "0000c03f", Value{Kind: tables.Float, Text: "1.5"}},
		{"0500", "6666666666662440", Value{Kind: tables.Float, Text: "10.2"}},
		{"f600", "04 312e3530", Value{Kind: tables.Decimal, Text: "1.50"}},
		{"0a00", "04 e807 03 09", Value{Kind: tables.Date, Text: "2024-03-09"}},
		{"0c00", "04 e807 03 09", Value{Kind: tables.DateTime, Text: "2024-03-09 00:00:00"}},
		{"0700", "0b e807 03 09 0e 05 00 88130000", Value{Kind: tables.DateTime, Text: "2024-03-09 14:05:00.005000"}},
		{"0b00", "08 01 02000000 01 02 03", Value{Text: "-49:02:03"}},
		{"fd00", "02 c480", Value{Text: "Ä€"}},
		{"0600", "", Value{Null: true}},
	} {
		parameters := Parameters{Count: 1}
		for _, types := range []string{"01" + test.types, "00"} {
			got, err := parameters.Bind(NewDecoder(unhex(t, "00 01000000 00"+types+test.value)), latin1)
			if err != nil || got[0] != test.want {
				t.Errorf("%s %s: got %v, %v; want %v", types, test.value, got, err, test.want)
			}
		}
	}
}

func TestLongDataServesOneExecution(t *testing.T) {
	parameters := Parameters{Count: 2}
	execute := func() ([]Value, error) {
		return parameters.Bind(NewDecoder(unhex(t, "00 01000000 02 01 fd00 fd00")), charset.Charset{})
	}
	parameters.AddLongData(NewDecoder([]byte("\x00\x00ab")), 4)
	parameters.AddLongData(NewDecoder([]byte("\x00\x00cd")), 4)
	got, err := execute()
	if diff := cmp.Diff([]Value{{Text: "abcd"}, {Null: true}}, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if _, err := execute(); !errors.Is(err, ErrMalformed) {
		t.Errorf("without the value: %v", err)
	}
	parameters.AddLongData(NewDecoder([]byte("\x00\x00abcde")), 4)
	if _, err := execute(); !errors.Is(err, ErrTooLarge) {
		t.Errorf("over the limit: %v", err)
	}
}

// sampleRows returns rows that each hold the same value of every kind.
func sampleRows(rows int, unsigned *big.Int) ([]Column, *scan.Batch) {
	batch := &scan.Batch{Rows: rows}
	var columns []Column
	for _, t := range []tables.Type{
		{Kind: tables.Text}, {Kind: tables.Integer, Size: 20, Unsigned: true}, {Kind: tables.Decimal, Scale: 2},
		{Kind: tables.Date}, {Kind: tables.DateTime}, {Kind: tables.Float}, {Kind: tables.Text},
	} {
		columns = append(columns, Column{Type: t})
		batch.Columns = append(batch.Columns, scan.NewVector(t))
	}
	for range rows {
		batch.Columns[0].AddText([]byte("Ä中"))
		batch.Columns[1].AddBig(unsigned)
		batch.Columns[2].AddInt(-5)
		batch.Columns[3].AddDateTime(codec.NewDateTime(2024, 3, 9, 0, 0, 0, 0))
		batch.Columns[4].AddDateTime(codec.NewDateTime(2024, 3, 9, 14, 5, 0, 0))
		batch.Columns[5].AddFloat(10.2)
		batch.Columns[6].AddNull()
	}
	return columns, batch
}

func TestRowBytes(t *testing.T) {
	columns, batch := sampleRows(1, new(big.Int).SetUint64(math.MaxUint64))
	var sent bytes.Buffer
	w := NewWriter(&sent, 0)
	w.Charset, _ = charset.Named("latin1")
	if err := errors.Join(w.TextRows(columns, batch), w.BinaryRows(columns, batch), w.Flush()); err != nil {
		t.Fatal(err)
	}
	for _, want := range [][]byte{
		[]byte("\x02\xc4?\x1418446744073709551615\x05-0.05\x0a2024-03-09\x132024-03-09 14:05:00\x0410.2\xfb"),
		unhex(t, "00 0001 02c43f ffffffffffffffff 052d302e3035 04e8070309 07e80703090e0500 6666666666662440"),
	} {
		if got, err := ReadPacket(&sent, 1000); err != nil || !bytes.Equal(got.Payload, want) {
			t.Errorf("got %x, %v\nwant %x", got.Payload, err, want)
		}
	}
}

func TestIntegerThatDoesNotFitIsAnError(t *testing.T) {
	for _, n := range []*big.Int{big.NewInt(-1), new(big.Int).Lsh(big.NewInt(1), 64)} {
		if err := NewWriter(io.Discard, 0).BinaryRows(sampleRows(1, n)); err == nil {
			t.Errorf("%v was sent as an unsigned BIGINT", n)
		}
	}
}

func TestRowsAreWrittenWithoutAllocation(t *testing.T) {
	columns, batch := sampleRows(4096, big.NewInt(7))
	w := NewWriter(io.Discard, 0)
	allocations := testing.AllocsPerRun(5, func() {
		if err := errors.Join(w.TextRows(columns, batch), w.BinaryRows(columns, batch)); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 1 {
		t.Errorf("%v allocations for two batches", allocations)
	}
}

func FuzzExecute(f *testing.F) {
	f.Add(uint8(2), unhex(f, "14000000 00 01000000 00 01 0c00 fd00 04e8070309 026162 00"))
	f.Fuzz(func(t *testing.T, count uint8, sent []byte) {
		packet, err := ReadPacket(bytes.NewReader(sent), 1<<10)
		if err != nil {
			return
		}
		parameters := Parameters{Count: int(count)}
		if count%4 == 3 {
			parameters.AddLongData(NewDecoder(packet.Payload), 64)
		}
		for range 2 {
			if values, err := parameters.Bind(NewDecoder(packet.Payload), charset.Charset{}); err == nil && len(values) != int(count) {
				t.Errorf("%d values for %d parameters", len(values), count)
			}
		}
	})
}
