package scan

import (
	"strings"

	"github.com/recql/recql/tables"
)

// Node is a step of a plan: a relation, with the steps that it reads.
type Node struct {
	types  []tables.Type
	inputs []*Node
	// estimate is a guess at the number of rows.
	estimate int64
	// needs returns which columns of each input go into the needed columns of this step.
	needs    func(needed []bool) [][]bool
	describe func(needed []bool) string
	// open starts the step, once its inputs are open. One that must see all of an input runs it here.
	open func(x *execution, inputs []source, needed []bool) (source, error)
}

// Types returns the types of the node's columns.
func (n *Node) Types() []tables.Type { return n.types }

// Explain returns the plan as an indented list, with the fields that the needed columns come from.
func (n *Node) Explain(needed []bool) []string {
	var lines []string
	indent := ""
	if text := n.describe(needed); text != "" {
		lines, indent = strings.Split(text, "\n"), "  "
	}
	for i, inputNeeds := range n.needs(needed) {
		for _, line := range n.inputs[i].Explain(inputNeeds) {
			lines = append(lines, indent+line)
		}
	}
	return lines
}

func (n *Node) start(x *execution, needed []bool) (source, error) {
	inputs := make([]source, len(n.inputs))
	for i, inputNeeds := range n.needs(needed) {
		var err error
		if inputs[i], err = n.inputs[i].start(x, inputNeeds); err != nil {
			return source{}, err
		}
	}
	return n.open(x, inputs, needed)
}

// source is a started step. Each worker takes a reader, and the readers share the rows between them.
type source struct {
	// parallelism is the most readers that can have work.
	parallelism int
	newReader   func(w *worker) reader
	// lanes is how many ranges of sequence numbers a Union has put side by side, or zero.
	lanes int
}

// through returns the source with each of its readers wrapped.
func (s source) through(wrap func(w *worker, in reader) reader) source {
	return source{s.parallelism, func(w *worker) reader { return wrap(w, s.newReader(w)) }, s.lanes}
}

// reader is one worker's view of a source.
type reader interface {
	// next moves to the reader's next part. It returns false at the end, or when the worker has failed.
	next() (part, bool)
	columns
}

// columns gives the values of the current part, on demand.
type columns interface {
	// column returns one value for each of the rows.
	column(index int, rows []int32) Vector
}

// part is a batch of rows. A source numbers its blocks from 0, without gaps unless it has lanes.
// A block goes to one reader, in one or more parts, which may be empty.
type part struct {
	sequence int
	last     bool
	rows     []int32
}

// bounded is a reader that may know a column's extent in the current part without decoding it.
type bounded interface {
	// extentOf is unknown for a column that may have NULLs.
	extentOf(index int) extent
}

func extentOf(in columns, index int) extent {
	if b, ok := in.(bounded); ok {
		return b.extentOf(index)
	}
	return extent{}
}

// usedBy marks the columns that the expressions read, on top of those marked already.
func usedBy(marked []bool, width int, exprs ...*Expr) []bool {
	used := make([]bool, width)
	copy(used, marked)
	for _, e := range exprs {
		e.markColumns(used)
	}
	return used
}

func labelled(text string) func([]bool) string { return func([]bool) string { return text } }
