package scan

import "github.com/recql/recql/tables"

// Filter keeps the rows for which the condition is true. The label is its line in Explain.
func Filter(in *Node, condition *Expr, label string) *Node {
	return &Node{
		types:    in.types,
		inputs:   []*Node{in},
		estimate: in.estimate/2 + 1,
		needs:    func(needed []bool) [][]bool { return [][]bool{usedBy(needed, len(in.types), condition)} },
		describe: labelled(label),
		open: func(_ *execution, inputs []source, _ []bool) (source, error) {
			return inputs[0].through(func(w *worker, in reader) reader { return &filterReader{in, w, condition} }), nil
		},
	}
}

type filterReader struct {
	reader
	worker    *worker
	condition *Expr
}

func (r *filterReader) next() (part, bool) {
	p, ok := r.reader.next()
	p.rows = r.condition.keep(r.worker, r.reader, p.rows)
	return p, ok
}

func (r *filterReader) extentOf(index int) extent { return extentOf(r.reader, index) }

// Project makes a column of each expression. With no label, it has no line in Explain.
func Project(in *Node, exprs []*Expr, label string) *Node {
	return &Node{
		types:    typesOf(exprs),
		inputs:   []*Node{in},
		estimate: in.estimate,
		needs: func(needed []bool) [][]bool {
			used := make([]bool, len(in.types))
			for i, e := range exprs {
				if needed[i] {
					e.markColumns(used)
				}
			}
			return [][]bool{used}
		},
		describe: labelled(label),
		open: func(_ *execution, inputs []source, _ []bool) (source, error) {
			return inputs[0].through(func(w *worker, in reader) reader { return &projectReader{in, w, exprs} }), nil
		},
	}
}

type projectReader struct {
	in     reader
	worker *worker
	exprs  []*Expr
}

func (r *projectReader) next() (part, bool) { return r.in.next() }

func (r *projectReader) column(index int, rows []int32) Vector {
	return r.exprs[index].eval(r.worker, r.in, rows)
}

func (r *projectReader) extentOf(index int) extent { return r.exprs[index].knownExtent(r.in) }

func typesOf(exprs []*Expr) []tables.Type {
	types := make([]tables.Type, len(exprs))
	for i, e := range exprs {
		types[i] = e.typ
	}
	return types
}
