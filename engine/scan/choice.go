package scan

import "github.com/recql/recql/tables"

// When is a branch of a Case. With no Condition it takes all the rows that are left.
type When struct {
	Condition, Value *Expr
}

// Case gives the value of the first branch whose condition is true, or else NULL. All values have
// type t, and each is evaluated only for the rows that take it.
func Case(t tables.Type, branches []When) *Expr {
	var operands []*Expr
	for _, branch := range branches {
		if operands = append(operands, branch.Value); branch.Condition != nil {
			operands = append(operands, branch.Condition)
		}
	}
	words := constantWords(t, branches)
	eval := func(w *worker, in columns, rows []int32) Vector {
		choice := w.newChoice(t, len(rows), len(branches))
		// Each place goes to one branch, so the branches' lists fit side by side.
		unused, stillOpen := w.indexes.take(len(rows)), w.indexes.take(len(rows))
		for _, branch := range branches {
			taken := choice.open
			choice.open = nil
			if branch.Condition != nil {
				start := w.mark()
				truth := branch.Condition.eval(w, in, pick(&w.indexes, rows, taken))
				taken, choice.open = w.splitInto(unused, stillOpen, &truth, taken)
				unused = unused[len(taken):]
				w.rewind(start)
			}
			var values Vector
			if len(taken) > 0 && words == nil {
				values = branch.Value.eval(w, in, pick(&w.indexes, rows, taken))
			}
			if choice.add(values, taken); len(choice.open) == 0 {
				break
			}
		}
		if words != nil {
			return choice.asCodes(words)
		}
		return choice.assemble()
	}
	return &Expr{typ: t, column: notAColumn, operands: operands, eval: eval}
}

// constantWords lists the branches' values if they are all constant text, as in a CASE that names ranges.
func constantWords(t tables.Type, branches []When) *wordList {
	list := NewVector(t)
	for _, branch := range branches {
		value := branch.Value.constant
		if t.Kind != tables.Text || value == nil || value.IsNull(0) || len(branches) > maxWords {
			return nil
		}
		list.addRow(value, 0)
	}
	return list.asWords(newFamily())
}

// Coalesce gives the first of its operands that is not NULL. All have type t.
func Coalesce(t tables.Type, operands ...*Expr) *Expr {
	eval := func(w *worker, in columns, rows []int32) Vector {
		choice := w.newChoice(t, len(rows), len(operands))
		for i, operand := range operands {
			values := operand.eval(w, in, pick(&w.indexes, rows, choice.open))
			if values.nulls == nil && i == 0 {
				return values
			}
			present := w.truths(values.rows, values.nulls)
			fill(present.ints, 1)
			own, _ := w.split(&present, w.allRows(values.rows))
			var taken []int32
			taken, choice.open = w.split(&present, choice.open)
			if choice.add(w.gather(&values, own), taken); len(choice.open) == 0 {
				break
			}
		}
		return choice.assemble()
	}
	return &Expr{typ: t, column: notAColumn, operands: operands, eval: eval}
}

// split divides places by whether the truth value with the same index is true.
func (a *arena) split(truth *Vector, places []int32) (yes, no []int32) {
	return a.splitInto(a.indexes.take(len(places)), a.indexes.take(len(places)), truth, places)
}

// splitInto is split with room for both lists. That of no may be the memory of places.
func (a *arena) splitInto(yes, no []int32, truth *Vector, places []int32) (_, _ []int32) {
	signs, n := a.signs(truth), 0
	for i, place := range places {
		yes[n], no[i-n] = place, place
		n += bit(signs[i] != 0) &^ bit(truth.IsNull(i))
	}
	return yes[:n], no[:len(places)-n]
}

// choice builds a vector from pieces, each with the values for some of its places.
type choice struct {
	*arena
	typ    tables.Type
	rows   int
	pieces []Vector
	places [][]int32
	// open are the places that no piece has. They are NULL.
	open []int32
}

func (a *arena) newChoice(t tables.Type, rows, pieces int) choice {
	return choice{a, t, rows, a.vectors.take(pieces)[:0], a.selections.take(pieces)[:0], a.allRows(rows)}
}

func (c *choice) add(values Vector, places []int32) {
	c.pieces, c.places = append(c.pieces, values), append(c.places, places)
}

func (c *choice) nulls() []bool {
	hasNulls := len(c.open) > 0
	for i := range c.pieces {
		hasNulls = hasNulls || c.pieces[i].nulls != nil
	}
	if !hasNulls {
		return nil
	}
	nulls := c.flags.zeroed(c.rows)
	for _, place := range c.open {
		nulls[place] = true
	}
	for i := range c.pieces {
		scatter(nulls, c.pieces[i].nulls, c.places[i])
	}
	return nulls
}

func scatter[T any](out, values []T, places []int32) {
	for i, value := range values {
		out[places[i]] = value
	}
}

func (c *choice) asCodes(words *wordList) Vector {
	out := Vector{rows: c.rows, words: words, codes: c.codes.zeroed(c.rows), nulls: c.nulls()}
	for code, places := range c.places {
		for _, place := range places {
			out.codes[place] = uint16(code)
		}
	}
	return out
}

func (c *choice) assemble() Vector {
	out := c.blank(c.typ, c.rows)
	out.nulls = c.nulls()
	isWide := false
	for i := range c.pieces {
		scatter(out.ints, c.pieces[i].ints, c.places[i])
		scatter(out.floats, c.pieces[i].floats, c.places[i])
		isWide = isWide || c.pieces[i].bigs != nil
	}
	if isWide {
		out.ints, out.bigs = nil, c.bigs.take(c.rows)
		c.each(func(piece *Vector, row int, place int32) { piece.Big(row, &out.bigs[place]) })
	}
	if c.typ.Kind == tables.Text {
		c.each(func(piece *Vector, row int, place int32) { out.offsets[place+1] = uint32(len(piece.Text(row))) })
		for place := range c.rows {
			out.offsets[place+1] += out.offsets[place]
		}
		out.text = c.text.take(int(out.offsets[c.rows]))
		c.each(func(piece *Vector, row int, place int32) { copy(out.text[out.offsets[place]:], piece.Text(row)) })
	}
	return out
}

func (c *choice) each(visit func(piece *Vector, row int, place int32)) {
	for i, places := range c.places {
		for row, place := range places {
			visit(&c.pieces[i], row, place)
		}
	}
}
