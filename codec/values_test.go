package codec_test

import (
	"bytes"
	"encoding/hex"
	"math/big"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/recql/recql/codec"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func dialectOf(page string) codec.Dialect {
	return codec.Dialect{Page: must(codec.LookupCodePage(page))}
}

func spell(value string, status codec.Status) string {
	return map[codec.Status]string{codec.Valid: value, codec.Unset: "NULL", codec.Invalid: "invalid"}[status]
}

// decode spells a value as testdata/values.txt does, and checks that every way to read it agrees.
func decode(t *testing.T, f codec.Format, raw []byte, d codec.Dialect) string {
	t.Helper()
	if f.IsFloat() {
		value, status := f.Float(raw, d)
		return spell(strconv.FormatFloat(value, 'f', -1, 64), status)
	}
	text, status := f.AppendText([]byte("kept"), raw, d)
	text, kept := bytes.CutPrefix(text, []byte("kept"))
	if !kept || status != codec.Valid && len(text) > 0 || !utf8.Valid(text) {
		t.Fatalf("%s %X: AppendText gave %q, %v", f, raw, text, status)
	}
	if f.IsText() {
		if utf8.RuneCount(text) > f.Size(len(raw)) {
			t.Fatalf("%s %X: %q is over the size", f, raw, text)
		}
		return spell(strconv.Quote(string(text)), status)
	}
	var wide big.Int
	if wideStatus := f.Big(raw, d, &wide); spell(wide.String(), wideStatus) != spell(string(text), status) {
		t.Fatalf("%s %X: Big gave %s, and AppendText %s", f, raw, &wide, text)
	}
	n, intStatus := f.Int(raw, d)
	if intStatus == codec.TooWide && wide.BitLen() < 64 ||
		intStatus != codec.TooWide && spell(strconv.FormatInt(n, 10), intStatus) != spell(string(text), status) {
		t.Fatalf("%s %X: Int gave %d, %v for %s", f, raw, n, intStatus, text)
	}
	if len(bytes.TrimPrefix(text, []byte("-"))) > f.Size(len(raw)) || f.IsUnsigned() && wide.Sign() < 0 {
		t.Fatalf("%s %X: %s is outside the type", f, raw, text)
	}
	return spell(string(text), status)
}

type valueCase struct {
	format codec.Format
	page   string
	raw    []byte
	want   string
}

func valueCases() []valueCase {
	var cases []valueCase
	line := regexp.MustCompile(`(?m)^([^#\s]+) +(\S+) +(\S+) +(.*?)\r?$`)
	for _, m := range line.FindAllStringSubmatch(string(must(os.ReadFile("testdata/values.txt"))), -1) {
		cases = append(cases, valueCase{must(codec.ParseFormat(m[1])), m[2], must(hex.DecodeString(m[3])), m[4]})
	}
	return cases
}

func TestValues(t *testing.T) {
	cases := valueCases()
	if len(cases) < 100 {
		t.Fatalf("only %d cases were read", len(cases))
	}
	for _, c := range cases {
		if got := decode(t, c.format, c.raw, dialectOf(c.page)); got != c.want {
			t.Errorf("%s in %s, %X: got %s, want %s", c.format, c.page, c.raw, got, c.want)
		}
	}
}

func TestDecodingDoesNotAllocate(t *testing.T) {
	buffer := make([]byte, 0, 256)
	for _, c := range valueCases() {
		d := dialectOf(c.page)
		if testing.AllocsPerRun(5, func() { c.format.AppendText(buffer, c.raw, d) }) > 0 {
			t.Errorf("%s %X allocates", c.format, c.raw)
		}
	}
}

func TestDialectAndFormatSwitches(t *testing.T) {
	d := dialectOf("cp037")
	d.IEEE = true
	if got := decode(t, codec.Format{Type: codec.Float}, []byte{0xC2, 0xED, 0x40, 0}, d); got != "-118.625" {
		t.Errorf("float=ieee: got %s", got)
	}
	if got := decode(t, codec.Format{Type: codec.Zoned, BlankIsZero: true}, []byte{0x40, 0x40}, d); got != "0" {
		t.Errorf("blank when zero: got %s", got)
	}
}

// decimalGrammars give the hex of each decimal type in EBCDIC, as the architecture defines it.
var decimalGrammars = map[codec.Type]struct{ valid, minus, notDigits *regexp.Regexp }{
	codec.Packed:           grammar(`\d*[a-f]`, `[bd]$`, `\D`),
	codec.PackedNoSign:     grammar(`\d*`, `-`, `\D`),
	codec.Zoned:            grammar(`(40)*(f\d)*[a-f]\d`, `[bd]\d$`, `^(40)+|\D`),
	codec.ZonedLeading:     grammar(`(40)*[a-f]\d(f\d)*`, `[bd]`, `^(40)+|\D`),
	codec.SeparateLeading:  grammar(`(40)*(4e|60)(40)*(f\d)+`, `^(40)*60`, `^[^f]+|f`),
	codec.SeparateTrailing: grammar(`(40)*(f\d)+(4e|60)`, `60$`, `^(40)+|f|(4e|60)$`),
}

func grammar(valid, minus, notDigits string) struct{ valid, minus, notDigits *regexp.Regexp } {
	return struct{ valid, minus, notDigits *regexp.Regexp }{
		regexp.MustCompile("^" + valid + "$"), regexp.MustCompile(minus), regexp.MustCompile(notDigits),
	}
}

func decodeByGrammar(t codec.Type, raw []byte) string {
	g, text := decimalGrammars[t], hex.EncodeToString(raw)
	switch {
	case g.valid.MatchString(text):
		n, _ := new(big.Int).SetString(g.notDigits.ReplaceAllString(text, ""), 10)
		if g.minus.MatchString(text) {
			n.Neg(n)
		}
		return n.String()
	case text == strings.Repeat("40", len(raw)) || text == strings.Repeat("00", len(raw)):
		return "NULL"
	default:
		return "invalid"
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range valueCases() {
		f.Add(uint8(c.format.Type), uint8(c.format.Else), c.page, c.raw)
	}
	f.Fuzz(func(t *testing.T, first, second uint8, pageName string, raw []byte) {
		format := codec.Format{Type: codec.Type(first), Else: codec.Type(second)}
		page, err := codec.LookupCodePage(pageName)
		if err != nil || format.Validate(len(raw)) != nil {
			return
		}
		got := decode(t, format, raw, codec.Dialect{Page: page})
		if _, isDecimal := decimalGrammars[format.Type]; isDecimal && format.Else == 0 && page.EBCDIC() {
			if want := decodeByGrammar(format.Type, raw); got != want {
				t.Errorf("%s %X: got %s, want %s", format, raw, got, want)
			}
		}
	})
}

func TestEveryDamagedByteIsSeen(t *testing.T) {
	d := dialectOf("cp037")
	for decimal := range decimalGrammars {
		for _, length := range []int{2, 3, 7, 8, 9, 17} {
			format, raw := codec.Format{Type: decimal}, make([]byte, length)
			for at := range length * 256 {
				if err := format.PutInt(raw, 7, d); err != nil {
					t.Fatal(err)
				}
				raw[at/256] = byte(at)
				if got, want := decode(t, format, raw, d), decodeByGrammar(decimal, raw); got != want {
					t.Fatalf("%s %X: got %s, want %s", format, raw, got, want)
				}
			}
		}
	}
}

func TestEncoders(t *testing.T) {
	for _, c := range []struct {
		format, page string
		length       int
		value, want  string
	}{
		{"P/D", "cp037", 3, "-1234", "01234D"}, {"P/D", "cp037", 2, "1234", ""}, {"P/N", "cp037", 2, "-1", ""},
		{"Z/D", "cp037", 3, "12", "F0F1F2"}, {"Z/D", "latin1", 2, "-10", "317D"}, {"S/T", "cp037", 2, "5", "F54E"},
		{"BINS", "cp037", 2, "-2", "FFFE"}, {"BINP", "cp037", 1, "256", ""}, {"BINP", "cp037", 8, "-1", ""},
		{"Z/D|BINP", "cp037", 2, "132", "0084"}, {"Z/D|BINP", "cp037", 2, "61937", ""}, {"A/N", "cp037", 3, "7", "F0F0F7"},
		{"A/N", "cp037", 3, "A", "C14040"}, {"A/N", "cp037", 1, "AB", ""}, {"A/N", "cp037", 3, "€", ""},
		{"VARCHAR", "cp037", 4, "A", "0001C140"}, {"UTF16", "cp037", 4, "東", "67710020"},
		{"HEX", "cp037", 2, "BEEF", "BEEF"}, {"HEX", "cp037", 2, "BE", ""}, {"P/D|A/N", "cp037", 2, "A", "C140"},
	} {
		format, raw := must(codec.ParseFormat(c.format)), make([]byte, c.length)
		n, err := strconv.ParseInt(c.value, 10, 64)
		if err == nil {
			err = format.PutInt(raw, n, dialectOf(c.page))
		} else {
			err = format.PutText(raw, c.value, dialectOf(c.page))
		}
		if (err != nil) != (c.want == "") || err == nil && !strings.EqualFold(hex.EncodeToString(raw), c.want) {
			t.Errorf("%v: got %X, %v", c, raw, err)
		}
	}
}

func TestNumbersOfEveryWidth(t *testing.T) {
	d := dialectOf("cp037")
	rapid.Check(t, func(rt *rapid.T) {
		digits := rapid.StringMatching(`[0-9]([0-9]{2}){0,31}`).Draw(rt, "digits")
		want, _ := new(big.Int).SetString("-"+digits, 10)
		zoned, _ := d.Page.Encode(digits)
		zoned[len(zoned)-1] &= 0xDF
		for decimal, raw := range map[codec.Type][]byte{codec.Zoned: zoned, codec.Packed: must(hex.DecodeString(digits + "d"))} {
			if got := decode(t, codec.Format{Type: decimal}, raw, d); got != want.String() {
				rt.Fatalf("%s: got %s", decimal, got)
			}
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	for name, stored := range map[string]string{
		"A/N": "D4C1C9D5E3404040", "P/D": "2024069F", "Z/D": "F2F4F0F3F0C9", "Z/D|BINP": "00000084", "BINP": "00000084",
	} {
		format, raw, d := must(codec.ParseFormat(name)), must(hex.DecodeString(stored)), dialectOf("cp037")
		b.Run(name, func(b *testing.B) {
			var text []byte
			for isText := format.IsText(); b.Loop(); {
				if isText {
					text, _ = format.AppendText(text[:0], raw, d)
				} else {
					format.Int(raw, d)
				}
			}
		})
	}
}
