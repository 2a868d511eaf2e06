package format

import (
	"fmt"
	"io"
	"math"
	"unicode/utf8"

	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// jsonWriter writes an object per row and line, inside an array or bare.
type jsonWriter struct {
	output
	array bool
	// keys has what comes before each value: a comma but for the first, the name and a colon.
	keys    [][]byte
	started bool
}

func newJSON(w io.Writer, _ Options) Writer      { return &jsonWriter{output: output{w: w}, array: true} }
func newJSONLines(w io.Writer, _ Options) Writer { return &jsonWriter{output: output{w: w}} }

func (j *jsonWriter) Begin(_ string, columns []Column) error {
	var comma string
	for _, name := range uniqueNames(columns) {
		j.keys = append(j.keys, append(appendJSONText([]byte(comma), []byte(name)), ':'))
		comma = ","
	}
	return nil
}

func (j *jsonWriter) Write(batch *scan.Batch) error {
	return j.spillDuring(func() {
		for row := range batch.Rows {
			switch {
			case !j.array:
				j.buffer = append(j.appendObject(j.buffer, batch, row), '\n')
			case j.started:
				j.buffer = j.appendObject(append(j.buffer, ",\n"...), batch, row)
			default:
				j.buffer = j.appendObject(append(j.buffer, "[\n"...), batch, row)
			}
			j.started = true
		}
	})
}

func (j *jsonWriter) End() error {
	if j.array && j.started {
		j.buffer = append(j.buffer, "\n]\n"...)
	} else if j.array {
		j.buffer = append(j.buffer, "[]\n"...)
	}
	return j.flush()
}

func (j *jsonWriter) appendObject(dst []byte, batch *scan.Batch, row int) []byte {
	dst = append(dst, '{')
	for i, key := range j.keys {
		dst = append(dst, key...)
		switch v := &batch.Columns[i]; {
		case v.IsNull(row):
			dst = append(dst, "null"...)
		case v.Kind() == tables.Text:
			dst = appendJSONText(dst, v.Text(row))
		case isFiniteNumber(v, row):
			dst = v.AppendText(dst, row)
		default:
			dst = append(v.AppendText(append(dst, '"'), row), '"')
		}
	}
	return append(dst, '}')
}

func isFiniteNumber(v *scan.Vector, row int) bool {
	if v.Kind() == tables.Float {
		return !math.IsNaN(v.Float(row)) && !math.IsInf(v.Float(row), 0)
	}
	return isNumber(v.Kind())
}

// appendJSONText escapes more than JSON asks for, so that the output is also safe on a terminal.
func appendJSONText(dst, text []byte) []byte {
	dst = append(dst, '"')
	for i := 0; i < len(text); {
		if b := text[i]; b >= ' ' && b <= '~' && b != '"' && b != '\\' {
			dst = append(dst, b)
			i++
			continue
		}
		r, size := decodeRune(text[i:])
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\n' || r == '\r' || r == '\t':
			dst = appendEscaped(dst, text[i:i+1])
		case isControl(r):
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
		i += size
	}
	return append(dst, '"')
}
