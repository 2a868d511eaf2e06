package format

import (
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/recql/recql/engine/scan"
)

const (
	// A row group is held in memory, and is the unit in which readers share out a file.
	rowGroupBytes = 32 << 20
	rowGroupRows  = 1 << 20
	// dictionaryBytes is where a column with many distinct values goes over to plain encoding.
	dictionaryBytes = 128 << 10
	// Sizes are checked after each run of this many rows.
	parquetRunRows = 512
)

// parquetWriter writes one Parquet file, or several of the same schema.
type parquetWriter struct {
	w       io.Writer
	options Options
	columns []Column

	// The schema waits for the first rows: see decimalPrecision.
	schema   *parquet.Schema
	encoders []parquetEncoder
	// file is nil before the first rows and between parts.
	file *parquet.GenericWriter[any]
	// groupStart is the file's size when the open row group began.
	groupStart int64
	groupRows  int
	values     []parquet.Value
}

func newParquet(w io.Writer, o Options) Writer { return &parquetWriter{w: w, options: o} }

func (p *parquetWriter) Begin(_ string, columns []Column) error {
	p.columns = slices.Clone(columns)
	for i, name := range uniqueNames(columns) {
		p.columns[i].Name = name
	}
	return nil
}

func (p *parquetWriter) Write(batch *scan.Batch) error {
	for from := 0; from < batch.Rows; from += parquetRunRows {
		if p.schema == nil {
			p.chooseSchema(batch)
		}
		if err := p.openFile(); err != nil {
			return err
		}
		if err := p.writeRun(batch, from, min(from+parquetRunRows, batch.Rows)); err != nil {
			return err
		}
		if err := p.flushIfFull(); err != nil {
			return err
		}
	}
	return nil
}

func (p *parquetWriter) End() error {
	if p.schema == nil {
		p.chooseSchema(&scan.Batch{Columns: make([]scan.Vector, len(p.columns))})
		if err := p.openFile(); err != nil {
			return err
		}
	}
	if p.file == nil {
		return nil
	}
	return p.file.Close()
}

func (p *parquetWriter) chooseSchema(first *scan.Batch) {
	root := orderedGroup{Group: parquet.Group{}}
	for i, column := range p.columns {
		node, encoder := parquetType(column.Type, &first.Columns[i], first.Rows)
		root.add(column.Name, parquet.Optional(node))
		p.encoders = append(p.encoders, encoder)
	}
	p.schema = parquet.NewSchema("recql", root)
}

func (p *parquetWriter) openFile() (err error) {
	if p.file != nil {
		return nil
	}
	if p.w == nil {
		if p.w, err = p.options.NextPart(); err != nil {
			return err
		}
	}
	// Snappy and version 1 pages are what every reader takes.
	p.file = parquet.NewGenericWriter[any](p.w, p.schema, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1),
		parquet.DictionaryMaxBytes(dictionaryBytes), parquet.WriteBufferSize(writeSize))
	p.groupStart, p.groupRows = 0, 0
	return nil
}

func (p *parquetWriter) writeRun(batch *scan.Batch, from, to int) error {
	for i, writer := range p.file.ColumnWriters() {
		v := &batch.Columns[i]
		p.values = p.values[:0]
		for row := from; row < to; row++ {
			if v.IsNull(row) {
				p.values = append(p.values, parquet.NullValue().Level(0, 0, i))
				continue
			}
			value, fits := p.encoders[i](v, row)
			if !fits {
				return fmt.Errorf("column %s: %s has more digits than the Parquet type chosen from the first rows\n"+
					"  sort the widest value first, or cast the column to CHAR", Escape(p.columns[i].Name), v.AppendText(nil, row))
			}
			p.values = append(p.values, value.Level(0, 1, i))
		}
		if _, err := writer.WriteRowValues(p.values); err != nil {
			return err
		}
	}
	p.groupRows += to - from
	return nil
}

// flushIfFull ends the row group, and the file too if it has reached the size to split at.
func (p *parquetWriter) flushIfFull() error {
	size, limit := p.file.Size(), p.options.SplitSize
	if size-p.groupStart < rowGroupBytes && p.groupRows < rowGroupRows && (limit <= 0 || size < limit) {
		return nil
	}
	if err := p.file.Flush(); err != nil {
		return err
	}
	// Only now is the compressed size known. Filling the last quarter would take ever smaller groups.
	p.groupStart, p.groupRows = p.file.Size(), 0
	if limit <= 0 || p.groupStart < limit-limit/4 {
		return nil
	}
	full := p.file
	p.file, p.w = nil, nil
	return full.Close()
}

// orderedGroup keeps its fields in the order they were added; a parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g *orderedGroup) add(name string, node parquet.Node) {
	g.Group[name] = node
	g.fields = append(g.fields, parquet.Group{name: node}.Fields()...)
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }
