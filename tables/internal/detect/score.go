package detect

import (
	"bytes"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables/records"
)

const (
	// judgedValues bounds the work of scoring one way to read the sample.
	judgedValues     = 2048
	minJudgedRecords = 16
	// fitShare of the records must be sound for a reading to fit; the rest may just be invalid.
	fitShare   = 0.75
	cleanShare = 0.98
)

func (f Field) opaque() bool { return Opaque(f.Format) }

// Opaque reports whether a format's bytes are not characters, so that translation ruins them.
func Opaque(format *codec.Format) bool {
	for _, kind := range []codec.Type{format.Type, format.Else} {
		switch kind {
		case codec.Unsigned, codec.Signed, codec.Packed, codec.PackedNoSign, codec.Float, codec.IEEEFloat,
			codec.VarText, codec.National, codec.Bits:
			return true
		}
	}
	return false
}

// strict reports whether most bytes are impossible in the field. Plain text is weaker evidence:
// nearly any character may be in it, and programs keep binary data there too.
func (f Field) strict() bool {
	switch f.Format.Type {
	case codec.Packed, codec.PackedNoSign, codec.Zoned, codec.ZonedLeading, codec.SeparateLeading,
		codec.SeparateTrailing, codec.Edited, codec.VarText:
		return f.Format.Else == 0
	}
	return f.Digits
}

// status says whether raw is a possible value. Unset stands for no evidence either way.
func (f Field) status(raw []byte, page *codec.CodePage) codec.Status {
	dialect := codec.Dialect{Page: page}
	switch {
	case isEmpty(raw, page):
		return codec.Unset
	case f.Format.Type == codec.Text:
		return textStatus(raw, page, f.Digits)
	case !f.strict():
		return codec.Unset
	case f.Format.Type == codec.VarText:
		_, status := f.Format.AppendText(nil, raw, dialect)
		return status
	}
	_, status := f.Format.Int(raw, dialect)
	if status == codec.TooWide {
		return codec.Valid
	}
	return status
}

func textStatus(raw []byte, page *codec.CodePage, digits bool) codec.Status {
	if raw[0] == page.Blank() {
		return codec.Invalid // text starts at the left of its field, unless the record is out of place
	}
	for _, b := range bytes.TrimRight(raw, "\x00") {
		character := page.Rune(b)
		if digits && (character < '0' || character > '9') || isControl(character, page) {
			return codec.Invalid
		}
	}
	return codec.Valid
}

// isControl reports whether a character has no place in text. Tabs and line ends do.
func isControl(character rune, page *codec.CodePage) bool {
	const nextLine = 0x85
	switch character {
	case '\t', '\n', '\r', nextLine:
		return false
	}
	// Above ASCII, these codes are parts of UTF-8 characters and Windows punctuation.
	return character < ' ' || page.EBCDIC() && character >= 0x7F && character < 0xA0
}

// isEmpty reports whether raw holds only blanks and low values, or only high values.
func isEmpty(raw []byte, page *codec.CodePage) bool {
	for _, b := range raw {
		if b != 0 && b != page.Blank() {
			return b == 0xFF && bytes.Count(raw, []byte{0xFF}) == len(raw)
		}
	}
	return true
}

// verdict is what the fields say of one record.
type verdict uint8

const (
	silent   verdict = iota // no field says anything
	foreign                 // the record is not the table's
	empty                   // nothing but padding
	possible                // its text could be right
	proven                  // some strict field is valid too
	unsound                 // its fields hold impossible values
	verdicts
)

// score is what the fields say of one way to read the sample.
type score struct {
	each  []verdict
	count [verdicts]int
}

func (s *score) judged() int { return s.count[possible] + s.count[proven] + s.count[unsound] }

// soundness returns the share of the judged records that have no impossible value.
func (s *score) soundness() float64 {
	if s.count[unsound] == 0 {
		return 1
	}
	return 1 - float64(s.count[unsound])/float64(s.judged())
}

func (s *score) provenShare() float64 { return float64(s.count[proven]) / float64(max(len(s.each), 1)) }

func (s *score) fits() bool { return s.soundness() >= fitShare }

func (s *score) clean() bool { return s.soundness() >= cleanShare && s.count[empty] == 0 }

// convincing reports whether the reading fits on the evidence of strict fields.
func (s *score) convincing() bool { return s.fits() && s.count[proven] >= 2 }

// score judges the first records of a batch.
func (d *detector) score(batch *records.Batch, page *codec.CodePage) *score {
	s := new(score)
	var fields []Field
	limit := max(judgedValues/max(len(d.Fields), 1), minJudgedRecords)
	for i := 0; i < len(batch.Starts) && i < judgedValues && s.judged() < limit; i++ {
		record, result := batch.Record(i), foreign
		if d.Keeps == nil || d.Keeps(record, page) {
			if fields == nil {
				fields = d.trustedFields(record, page)
			}
			result = judge(record, fields, page)
		}
		s.each = append(s.each, result)
		s.count[result]++
	}
	return s
}

// trustedFields leaves out the odd text field that is binary or set to the right even in the first
// record, which is in its place whatever the record length.
func (d *detector) trustedFields(first []byte, page *codec.CodePage) []Field {
	trusted := make([]Field, 0, len(d.Fields))
	for _, field := range d.Fields {
		if field.strict() || field.status(field.Bytes(first, page), page) != codec.Invalid {
			trusted = append(trusted, field)
		}
	}
	if 4*len(trusted) < 3*len(d.Fields) {
		return d.Fields
	}
	return trusted
}

// judge allows a record a few invalid values among many valid ones, since layouts have faults too.
// A record that is out of place has far more.
func judge(record []byte, fields []Field, page *codec.CodePage) verdict {
	if isEmpty(record, page) {
		return empty
	}
	var strict, text [codec.TooWide]int
	for _, field := range fields {
		if status := field.status(field.Bytes(record, page), page); field.strict() {
			strict[status]++
		} else {
			text[status]++
		}
	}
	switch {
	case 2*strict[codec.Invalid] > strict[codec.Valid], text[codec.Invalid] > strict[codec.Valid]:
		return unsound
	case strict[codec.Valid] > 0:
		return proven
	case text[codec.Valid] > 0:
		return possible
	}
	return silent
}

// trial is one way to read the sample, tried.
type trial struct {
	Finding
	*score
	batch *records.Batch
	fault error // that ended the splitting
}

func (d *detector) try(sample *records.Sample, found Finding) *trial {
	batch, fault := found.Framing.Split(sample.Data, sample.Whole())
	return &trial{Finding: found, score: d.score(batch, found.Page), batch: batch, fault: fault}
}

func (t *trial) records() int { return len(t.batch.Starts) }

// share returns the share of the records whose length passes a test.
func (t *trial) share(passes func(length int) bool) float64 {
	count := 0
	for _, length := range t.batch.Lengths {
		if passes(int(length)) {
			count++
		}
	}
	return float64(count) / float64(max(t.records(), 1))
}

// eachValue calls visit with the bytes of each field in the table's first records.
func (d *detector) eachValue(found Finding, visit func(field Field, raw []byte)) {
	batch, _ := found.Framing.Split(d.sample.Data, d.sample.Whole()) // the records before a fault will do
	for i, values := 0, 0; i < min(len(batch.Starts), judgedValues) && values < judgedValues; i++ {
		record := batch.Record(i)
		if d.Keeps != nil && !d.Keeps(record, found.Page) {
			continue
		}
		for _, field := range d.Fields {
			visit(field, field.Bytes(record, found.Page))
		}
		values += len(d.Fields)
	}
}

// mostFieldsFail reports whether several strict fields, and most of those in use, are invalid in
// nearly every record. The layout is then out of place, whatever the record length.
func (d *detector) mostFieldsFail(found Finding) bool {
	const several, nearlyAll = 3, 0.9
	type tally struct{ values, invalid float64 }
	tallies := map[string]tally{}
	d.eachValue(found, func(field Field, raw []byte) {
		if status := field.status(raw, found.Page); field.strict() && status != codec.Unset {
			t := tallies[field.Name]
			if t.values++; status == codec.Invalid {
				t.invalid++
			}
			tallies[field.Name] = t
		}
	})
	failing := 0
	for _, t := range tallies {
		if t.invalid >= nearlyAll*t.values {
			failing++
		}
	}
	return failing >= several && 2*failing > len(tallies)
}
