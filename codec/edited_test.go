package codec

import (
	"math/big"
	"strings"
	"testing"
)

func editedDialect(tb testing.TB) Dialect {
	page, err := LookupCodePage("cp037")
	if err != nil {
		tb.Fatal(err)
	}
	return Dialect{Page: page}
}

func TestEditedNumbers(t *testing.T) {
	d := editedDialect(t)
	for _, c := range []struct {
		picture, text string
		comma         bool
		want          int64
		status        Status
	}{
		{picture: "$$,$$9.99CR", text: "$1,234.50CR", want: -123450},
		{picture: "$$,$$9.99CR", text: "  $234.50  ", want: 23450},
		{picture: "$$$.$$", text: "  $.05", want: 5},
		{picture: "£ZZ9db", text: "£ 12DB", want: -12},
		{picture: "-(4)9", text: "  -12", want: -12},
		{picture: "+,+++.99", text: " +123.00", want: 12300},
		{picture: "ZZ9.9-", text: "  0.5-", want: -5},
		{picture: "+ZZ9", text: "-  7", want: -7},
		{picture: "$**,**9", text: "$****42", want: 42},
		{picture: "***.**CR", text: "***.****", want: 0},
		{picture: "99/99B00", text: "12/31 00", want: 1231},
		{picture: "ZZVZZ", text: "  05", want: 5},
		{picture: "Z.ZZ9,99", text: "1.234,56", comma: true, want: 123456},
		{picture: "ZZZ.ZZ", text: "      ", want: 0},
		{picture: "ZZ9.99", text: "      ", status: Unset},
		{picture: "ZZZ", text: "\x00\x00\x00", status: Unset},
		{picture: "Z,ZZ9.99", text: "1.234,56", status: Invalid},
		{picture: "ZZ9", text: "1 2", status: Invalid},
		{picture: "ZZ9", text: "-12", status: Invalid},
		{picture: "ZZ9", text: "12 ", status: Invalid},
		{picture: "---9", text: "--12", status: Invalid},
		{picture: "---9", text: "1234", status: Invalid},
		{picture: "99CR", text: "12C ", status: Invalid},
		{picture: "99CR", text: "12DB", status: Invalid},
	} {
		f := Format{Type: Edited, Picture: c.picture, DecimalComma: c.comma}
		single, _ := d.Page.Encode(c.text)
		for _, raw := range [][]byte{single, EncodeNational(c.text)} {
			if err := f.Validate(len(raw)); err != nil {
				t.Error(err)
			}
			if got, status := f.Int(raw, d); got != c.want || status != c.status {
				t.Errorf("%X under %s: got %d with status %d, want %d with %d", raw, c.picture, got, status, c.want, c.status)
			}
		}
	}
}

func TestEditedNumbersDoNotAllocate(t *testing.T) {
	d, f := editedDialect(t), Format{Type: Edited, Picture: "$$,$$9.99CR"}
	raw, _ := d.Page.Encode("$1,234.50CR")
	if allocations := testing.AllocsPerRun(10, func() { f.Int(raw, d) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestParsePicture(t *testing.T) {
	for picture, want := range map[string]Picture{
		"s9(5)v99":    {Class: NumberPicture, Length: 7, Digits: 7, Scale: 2, Signed: true},
		"VPP9":        {Class: NumberPicture, Length: 1, Digits: 1, Scale: 3},
		"9P(3)V":      {Class: NumberPicture, Length: 1, Digits: 1, Scale: -3},
		"$$,$$9.99CR": {Class: EditedPicture, Length: 11, Digits: 6, Scale: 2},
		"+++.++":      {Class: EditedPicture, Length: 6, Digits: 4, Scale: 2},
		"X(3)9":       {Class: TextPicture, Length: 4},
		"N(2)":        {Class: NationalPicture, Length: 2},
	} {
		if got, err := ParsePicture(picture, false); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", picture, got, err)
		}
	}
	for _, picture := range []string{"", "S", "9(0)", "9(2", "9(99999999999)", "9S", "9V9V9", "9P9", "SZZ9", "+9-", "XV9", "9C", "$$++9", strings.Repeat("9", 256)} {
		if got, err := ParsePicture(picture, false); err == nil {
			t.Errorf("%q: got %+v", picture, got)
		}
	}
}

// FuzzEdited checks that a value has no more digits than its picture, and the same ones as its text.
func FuzzEdited(f *testing.F) {
	f.Add("$$,$$9.99CR", "$1,234.50CR", false)
	f.Add("-(21)9", "-123456789012345678901", false)
	f.Add("*.**9,9+", "****1,5-", true)
	d := editedDialect(f)
	f.Fuzz(func(t *testing.T, picture, text string, comma bool) {
		format := Format{Type: Edited, Picture: picture, DecimalComma: comma}
		raw, _ := d.Page.Encode(text)
		var value big.Int
		if format.Validate(len(raw)) != nil || format.Big(raw, d, &value) != Valid {
			return
		}
		parsed, _ := ParsePicture(picture, comma)
		digits := strings.Trim(value.String(), "-")
		nonzero := func(character rune) rune {
			if character < '1' || character > '9' {
				return -1
			}
			return character
		}
		if len(digits) > parsed.Digits || len(raw) == parsed.Length && strings.Map(nonzero, digits) != strings.Map(nonzero, text) {
			t.Errorf("%q under %s gave %s", text, picture, &value)
		}
	})
}
