package format

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// Excel's limits.
const (
	sheetRows    = 1 << 20 // with the header
	sheetColumns = 1 << 14
	cellLength   = 32767 // in UTF-16 units
	excelDigits  = 15
	excelRemedy  = "use csv or parquet"
)

// Excel counts days from excelEpoch, but takes 1900 for a leap year, so the count holds only from firstExcelDate.
var (
	excelEpoch     = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC).Unix()
	firstExcelDate = codec.NewDateTime(1900, 3, 1, 0, 0, 0, 0)
)

// workbook streams an Office Open XML workbook of one sheet. It does without excelize, whose stream
// writer replaces control characters and builds the archive in memory.
type workbook struct {
	output  // into the sheet's part of the archive
	archive *zip.Writer
	columns []Column
	// letters has each column's name in a cell reference: A, B, ..., AA.
	letters []string
	// row is the 1-based number of the row being written.
	row int
}

func newWorkbook(w io.Writer, _ Options) Writer { return &workbook{archive: zip.NewWriter(w)} }

func (b *workbook) Begin(title string, columns []Column) (err error) {
	if len(columns) > sheetColumns {
		return fmt.Errorf("the result has %d columns, and an Excel sheet holds %d\n  %s", len(columns), sheetColumns, excelRemedy)
	}
	b.columns = columns
	if b.w, err = startWorkbook(b.archive, title, columns); err != nil {
		return err
	}
	b.startRow()
	for i, column := range columns {
		b.letters = append(b.letters, columnLetters(i))
		if err := b.appendText(i, headerStyle, []byte(column.Name)); err != nil {
			return err
		}
	}
	return b.endRow()
}

func (b *workbook) Write(batch *scan.Batch) error {
	if b.row+batch.Rows > sheetRows {
		return fmt.Errorf("the result has more than the 1,048,575 rows that an Excel sheet holds\n  add a WHERE or LIMIT, or %s", excelRemedy)
	}
	for row := range batch.Rows {
		b.startRow()
		for i := range batch.Columns {
			if err := b.appendValue(i, &batch.Columns[i], row); err != nil {
				return err
			}
		}
		if err := b.endRow(); err != nil {
			return err
		}
	}
	return nil
}

func (b *workbook) End() error {
	b.buffer = append(b.buffer, "</sheetData></worksheet>"...)
	if err := b.flush(); err != nil {
		return err
	}
	return b.archive.Close()
}

func (b *workbook) startRow() {
	b.row++
	b.buffer = fmt.Appendf(b.buffer, `<row r="%d">`, b.row)
}

func (b *workbook) endRow() error {
	b.buffer = append(b.buffer, "</row>"...)
	return b.spill()
}

func (b *workbook) appendValue(column int, v *scan.Vector, row int) error {
	if v.IsNull(row) {
		return nil
	}
	var buffer [64]byte
	number, exact := appendExcelNumber(buffer[:0], v, row)
	if !exact {
		return b.appendText(column, textStyle, v.AppendText(buffer[:0], row))
	}
	b.startCell(column, valueStyle(b.columns[column].Type))
	b.buffer = append(append(append(b.buffer, `"><v>`...), number...), "</v></c>"...)
	return nil
}

// appendText writes an inline string, which is never a formula.
func (b *workbook) appendText(column, cellStyle int, text []byte) error {
	text = validUTF8(text)
	if len(text) > cellLength && len(utf16.Encode(bytes.Runes(text))) > cellLength {
		return fmt.Errorf("row %d, column %s: the text is longer than the 32,767 characters that an Excel cell holds\n  shorten it with LEFT(), or %s",
			b.row-1, newCell([]byte(b.columns[column].Name)).cut(80).text, excelRemedy)
	}
	b.startCell(column, cellStyle)
	b.buffer = append(b.buffer, `" t="inlineStr"><is><t xml:space="preserve">`...)
	b.buffer = append(appendExcelText(b.buffer, text), "</t></is></c>"...)
	return nil
}

// startCell leaves the style attribute's quotes open.
func (b *workbook) startCell(column, cellStyle int) {
	b.buffer = append(append(b.buffer, `<c r="`...), b.letters[column]...)
	b.buffer = append(strconv.AppendInt(b.buffer, int64(b.row), 10), `" s="`...)
	b.buffer = strconv.AppendInt(b.buffer, int64(cellStyle), 10)
}

// appendExcelNumber appends the number that Excel keeps for a value, if there is one that loses nothing.
func appendExcelNumber(dst []byte, v *scan.Vector, row int) (number []byte, exact bool) {
	switch v.Kind() {
	case tables.Text:
		return nil, false
	case tables.Float:
		return strconv.AppendFloat(dst, v.Float(row), 'G', -1, 64), isFiniteNumber(v, row)
	case tables.Date, tables.DateTime:
		d := v.DateTime(row)
		days := (float64(d.Time().Unix()-excelEpoch) + float64(d.Microsecond())/1e6) / secondsPerDay
		return strconv.AppendFloat(dst, days, 'f', -1, 64), d >= firstExcelDate && d.Microsecond()%1000 == 0
	default:
		number = v.AppendText(dst, row)
		whole, fraction, _ := bytes.Cut(number, []byte("."))
		whole, fraction = bytes.TrimLeft(whole, "-0"), bytes.TrimRight(fraction, "0")
		if len(whole) == 0 {
			fraction = bytes.TrimLeft(fraction, "0")
		}
		return number, len(whole)+len(fraction) <= excelDigits
	}
}

var excelEscape = regexp.MustCompile(`^_x[0-9A-Fa-f]{4}_`)

// appendExcelText escapes for XML. What XML cannot hold is spelled _x001B_, as ECMA-376 defines
// for ST_Xstring, and text that only looks like that has its underscore so spelled.
func appendExcelText(dst, text []byte) []byte {
	for i, r := range string(text) {
		switch {
		case r == '<' || r == '>' || r == '&' || r == '"' || r == '\t' || r == '\n' || r == '\r':
			dst = fmt.Appendf(dst, "&#%d;", r)
		case r < ' ' || r == 0xFFFE || r == 0xFFFF || r == '_' && excelEscape.Match(text[i:]):
			dst = fmt.Appendf(dst, "_x%04X_", r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

func columnLetters(column int) string {
	last := string(rune('A' + column%26))
	if column < 26 {
		return last
	}
	return columnLetters(column/26-1) + last
}
