package scan

import "github.com/recql/recql/tables"

// Function is a way to sum up a group.
type Function uint8

// The aggregate functions. All of them pass over rows with a NULL argument.
const (
	Count Function = iota // of rows, when it has no argument
	Sum
	Min
	Max
)

// Aggregate is a function of a group's rows. Sum takes an exact number and keeps its scale.
type Aggregate struct {
	Function  Function
	Arguments []*Expr
	Distinct  bool
	// Type is that of the result.
	Type tables.Type
}

// groupedRows says which group each row of a batch is in.
type groupedRows struct {
	// numbers is nil when all rows are in group 0.
	numbers []int32
	rows    int
	// groups is how many there are so far.
	groups int
}

func (g groupedRows) of(row int) int32 {
	if g.numbers == nil {
		return 0
	}
	return g.numbers[row]
}

// accumulator holds one aggregate for every group.
type accumulator interface {
	add(w *worker, in groupedRows, arguments []Vector)
	// absorb adds another worker's accumulator, whose group i is numbers[i] here.
	absorb(w *worker, other accumulator, numbers []int32, groups int)
	// result returns the values of the groups listed in order.
	result(w *worker, order []int32, groups int) Vector
	bytes() int
}

func newAccumulator(a *Aggregate) accumulator {
	switch {
	case a == nil:
		return nil
	case a.Function == Min || a.Function == Max:
		return &extremes{values: NewVector(a.Type), greatest: a.Function == Max}
	case a.Distinct:
		return newDistinct(*a)
	case a.Function == Count:
		return &counts{}
	default:
		return &sums{typ: a.Type}
	}
}

type counts struct{ byGroup []int64 }

func (c *counts) add(w *worker, in groupedRows, arguments []Vector) {
	c.byGroup = extend(c.byGroup, in.groups)
	byGroup := c.byGroup
	var nulls []bool
	for i := range arguments {
		nulls = w.eitherNull(nulls, arguments[i].nulls)
	}
	switch {
	case nulls != nil:
		for row, null := range nulls {
			byGroup[in.of(row)] += int64(1 - bit(null))
		}
	case in.numbers == nil:
		byGroup[0] += int64(in.rows)
	default:
		for _, group := range in.numbers {
			byGroup[group]++
		}
	}
}

func (c *counts) absorb(_ *worker, other accumulator, numbers []int32, groups int) {
	c.byGroup = extend(c.byGroup, groups)
	for i, n := range other.(*counts).byGroup {
		c.byGroup[numbers[i]] += n
	}
}

func (c *counts) result(_ *worker, order []int32, groups int) Vector {
	c.byGroup = extend(c.byGroup, groups)
	ints := make([]int64, len(order))
	for i, group := range order {
		ints[i] = c.byGroup[group]
	}
	return Vector{kind: tables.Integer, rows: len(order), ints: ints}
}

func (c *counts) bytes() int { return 8 * cap(c.byGroup) }

// extremes keeps each group's least or greatest value.
type extremes struct {
	greatest bool
	// best is each group's row in values plus one, or zero while it has none.
	best []int32
	// values also holds beaten ones, until there are enough to sweep out.
	values Vector
}

func (e *extremes) add(_ *worker, in groupedRows, arguments []Vector) {
	e.best = extend(e.best, in.groups)
	v := &arguments[0]
	for row := range in.rows {
		group := in.of(row)
		if at := e.best[group] - 1; at >= 0 && v.ints != nil && e.values.ints != nil {
			if n, best := v.ints[row], e.values.ints[at]; n == best || (n < best) == e.greatest {
				continue
			}
		}
		e.offer(group, v, row)
	}
	if e.values.rows > 2*len(e.best)+batchRows {
		e.sweep()
	}
}

func (e *extremes) offer(group int32, v *Vector, row int) {
	if v.IsNull(row) {
		return
	}
	if at := e.best[group]; at != 0 {
		if order := compareRows(v, row, &e.values, int(at-1)); order == 0 || (order < 0) == e.greatest {
			return
		}
	}
	e.values.addRow(v, row)
	e.best[group] = int32(e.values.rows)
}

func (e *extremes) sweep() {
	kept := NewVector(e.values.valueType())
	for group, at := range e.best {
		if at != 0 {
			kept.addRow(&e.values, int(at-1))
			e.best[group] = int32(kept.rows)
		}
	}
	e.values = kept
}

func (e *extremes) absorb(_ *worker, other accumulator, numbers []int32, groups int) {
	e.best = extend(e.best, groups)
	theirs := other.(*extremes)
	for i, at := range theirs.best {
		if at != 0 {
			e.offer(numbers[i], &theirs.values, int(at-1))
		}
	}
}

func (e *extremes) result(_ *worker, order []int32, groups int) Vector {
	e.best = extend(e.best, groups)
	out := NewVector(e.values.valueType())
	for _, group := range order {
		if at := e.best[group]; at == 0 {
			out.AddNull()
		} else {
			out.addRow(&e.values, int(at-1))
		}
	}
	return out
}

func (e *extremes) bytes() int { return 4*cap(e.best) + e.values.bytes() }
