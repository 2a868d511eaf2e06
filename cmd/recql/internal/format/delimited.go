package format

import (
	"bytes"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// delimited writes CSV or TSV: a line of names, then a line per row.
type delimited struct {
	output
	dialect
	options Options
}

type dialect struct {
	separator byte
	null      string
	// protect appends text so that it reads back as one value that is not NULL.
	protect func(dst, text []byte) []byte
}

func newCSV(w io.Writer, o Options) Writer {
	return &delimited{output{w: w}, dialect{',', "", appendCSVText}, o}
}

func newTSV(w io.Writer, o Options) Writer {
	return &delimited{output{w: w}, dialect{'\t', `\N`, appendTSVText}, o}
}

func (d *delimited) Begin(_ string, columns []Column) error {
	for i, column := range columns {
		if i > 0 {
			d.buffer = append(d.buffer, d.separator)
		}
		d.buffer = d.appendText(d.buffer, []byte(column.Name))
	}
	d.buffer = append(d.buffer, '\n')
	return nil
}

func (d *delimited) Write(batch *scan.Batch) error {
	for row := range batch.Rows {
		d.buffer = d.appendRow(d.buffer, batch.Columns, row)
		if err := d.spill(); err != nil {
			return err
		}
	}
	return nil
}

func (d *delimited) End() error { return d.flush() }

func (d *delimited) appendRow(dst []byte, columns []scan.Vector, row int) []byte {
	for i := range columns {
		switch v := &columns[i]; {
		case v.IsNull(row):
			dst = append(dst, d.null...)
		case v.Kind() == tables.Text:
			dst = d.appendText(dst, v.Text(row))
		default:
			dst = v.AppendText(dst, row)
		}
		dst = append(dst, d.separator)
	}
	dst[len(dst)-1] = '\n'
	return dst
}

func (d *delimited) appendText(dst, text []byte) []byte {
	if d.options.SpreadsheetSafe && d.startsFormula(text) {
		text = append([]byte{'\''}, text...)
	}
	if d.options.Width > 0 {
		text = appendEscaped(nil, text)
	}
	return d.protect(dst, text)
}

// startsFormula reports whether a spreadsheet could evaluate text. Spreadsheets may drop leading
// white space, take full-width signs for plain ones, and strip the quotes that TSV leaves bare.
func (d *delimited) startsFormula(text []byte) bool {
	first, _ := utf8.DecodeRune(bytes.TrimLeftFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}))
	return strings.ContainsRune("=+-@＝＋－＠", first) || first == '"' && d.separator == '\t'
}

// appendCSVText follows RFC 4180. Empty text is quoted, since an empty field is NULL.
func appendCSVText(dst, text []byte) []byte {
	if len(text) > 0 && !bytes.ContainsFunc(text, needsQuotes) {
		return append(dst, text...)
	}
	dst = append(dst, '"')
	for _, b := range text {
		if b == '"' {
			dst = append(dst, '"')
		}
		dst = append(dst, b)
	}
	return append(dst, '"')
}

// A semicolon is the separator for spreadsheets in much of Europe.
func needsQuotes(r rune) bool { return r == ',' || r == '"' || r == ';' || unicode.IsControl(r) }

// appendTSVText uses the escapes that MySQL, PostgreSQL and ClickHouse read.
func appendTSVText(dst, text []byte) []byte {
	for _, b := range text {
		if i := strings.IndexByte("\\\t\n\r\x00", b); i >= 0 {
			dst = append(dst, '\\', `\tnr0`[i])
		} else {
			dst = append(dst, b)
		}
	}
	return dst
}
