package scan

import "github.com/recql/recql/tables"

// Expr is an expression over the columns of a Node. A truth value is the Integer 1 or 0, or NULL;
// as a condition, any exact number but zero is true.
type Expr struct {
	typ tables.Type
	// column is the index of the column that the expression is, if it is no more than that.
	column   int
	constant *Vector
	operands []*Expr
	// isConjunction says that the expression is true when all of its operands are.
	isConjunction bool
	// within, if set, is the same condition in a form that selects rows faster.
	within *valueRange
	// eval returns one value for each of the rows, of which there is at least one.
	eval func(w *worker, in columns, rows []int32) Vector
}

const notAColumn = -1

var (
	integerType = tables.Type{Kind: tables.Integer, Size: 19}
	truthType   = tables.Type{Kind: tables.Integer, Size: 1, Unsigned: true}
	truthExtent = extent{high: 1, known: true}
)

// Type returns the type of the expression's values.
func (e *Expr) Type() tables.Type { return e.typ }

// Column is the input's column with that index.
func Column(index int, t tables.Type) *Expr {
	return &Expr{typ: t, column: index, eval: func(_ *worker, in columns, rows []int32) Vector {
		return in.column(index, rows)
	}}
}

// Columns returns every column of an input with these types.
func Columns(types []tables.Type) []*Expr {
	exprs := make([]*Expr, len(types))
	for i, t := range types {
		exprs[i] = Column(i, t)
	}
	return exprs
}

// Constant is the only row of value, which was made by NewVector(t).
func Constant(value Vector, t tables.Type) *Expr {
	family := newFamily()
	if value.ints != nil {
		value.bounds()
	}
	return &Expr{typ: t, column: notAColumn, constant: &value, eval: func(w *worker, _ columns, rows []int32) Vector {
		if value.ints == nil || value.nulls != nil {
			return w.gatherCoded(&value, w.indexes.zeroed(len(rows)), family)
		}
		out := w.blank(t, len(rows))
		out.ints, out.extent = fill(out.ints, value.ints[0]), value.extent
		return out
	}}
}

// kernel computes a value from each row of its operands, which all have n rows.
type kernel func(w *worker, operands []Vector, n int) Vector

// apply is the expression that evaluates all operands and hands them to the kernel.
func apply(t tables.Type, compute kernel, operands ...*Expr) *Expr {
	return &Expr{typ: t, column: notAColumn, operands: operands, eval: func(w *worker, in columns, rows []int32) Vector {
		return compute(w, evalAll(w, operands, in, rows), len(rows))
	}}
}

func evalAll(w *worker, exprs []*Expr, in columns, rows []int32) []Vector {
	values := w.vectors.take(len(exprs))
	for i, e := range exprs {
		values[i] = e.eval(w, in, rows)
	}
	return values
}

// keep returns the rows for which the expression is true.
func (e *Expr) keep(w *worker, in columns, rows []int32) []int32 {
	if len(rows) == 0 {
		return rows
	}
	if e.within != nil {
		if kept, ok := e.within.keep(w, in, rows); ok {
			return kept
		}
	}
	if e.isConjunction {
		room := w.indexes.take(len(rows))
		start := w.mark()
		for _, operand := range e.operands {
			if kept := operand.keep(w, in, rows); len(kept) < len(rows) {
				rows = room[:copy(room, kept)]
			}
			w.rewind(start)
		}
		return rows
	}
	truth := e.eval(w, in, rows)
	return w.selectTrue(&truth, rows)
}

func (a *arena) selectTrue(truth *Vector, rows []int32) []int32 {
	ints := a.signs(truth)[:len(rows)]
	kept, n := a.indexes.take(len(rows)), 0
	if truth.nulls == nil {
		for i, row := range rows {
			kept[n] = row
			n += bit(ints[i] != 0)
		}
	} else {
		for i, row := range rows {
			kept[n] = row
			n += bit(ints[i] != 0) &^ bit(truth.nulls[i])
		}
	}
	if n == len(rows) {
		return rows
	}
	return kept[:n]
}

// signs returns numbers that are zero where those of v are.
func (a *arena) signs(v *Vector) []int64 {
	if v.bigs == nil {
		return v.ints
	}
	signs := a.ints.take(v.rows)
	for i := range signs {
		signs[i] = int64(v.bigs[i].Sign())
	}
	return signs
}

// truths returns a vector of truth values that are yet to be set.
func (a *arena) truths(n int, nulls []bool) Vector {
	return Vector{kind: tables.Integer, rows: n, ints: a.ints.take(n), nulls: nulls, extent: truthExtent}
}

func (e *Expr) markColumns(used []bool) {
	if e.column != notAColumn {
		used[e.column] = true
	}
	for _, operand := range e.operands {
		operand.markColumns(used)
	}
}

func (e *Expr) sameAs(other *Expr) bool {
	return e == other || e.column != notAColumn && e.column == other.column
}

func (e *Expr) knownExtent(in columns) extent {
	if e.column == notAColumn {
		return extent{}
	}
	return extentOf(in, e.column)
}
