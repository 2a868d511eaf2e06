package scan

import "slices"

// Group makes one row for each distinct value of the keys, or one row in all when there are none.
// Its columns are the firsts, which take their values from each group's first row, then the aggregates.
func Group(in *Node, keys, firsts []*Expr, aggregates []Aggregate, label string) *Node {
	types := typesOf(firsts)
	for _, a := range aggregates {
		types = append(types, a.Type)
	}
	estimate := int64(1)
	if len(keys) > 0 {
		estimate = in.estimate/10 + 1
	}
	return &Node{
		types:    types,
		inputs:   []*Node{in},
		estimate: estimate,
		needs: func(needed []bool) [][]bool {
			g := newGrouping(keys, firsts, aggregates, needed)
			return [][]bool{usedBy(nil, len(in.types), g.expressions()...)}
		},
		describe: labelled(label),
		open: func(x *execution, inputs []source, needed []bool) (source, error) {
			return newGrouping(keys, firsts, aggregates, needed).run(x, inputs[0])
		},
	}
}

// grouping is the work of a Group, less the columns that are not needed.
type grouping struct {
	keys []*Expr
	// samples are stored for each group: the keys, then the other firsts.
	samples []*Expr
	// firstSamples and aggregates have an entry for each column, absent or nil when it is not needed.
	firstSamples []int
	aggregates   []*Aggregate
}

func newGrouping(keys, firsts []*Expr, aggregates []Aggregate, needed []bool) *grouping {
	g := &grouping{keys: keys, samples: slices.Clone(keys), aggregates: make([]*Aggregate, len(aggregates))}
	for i, first := range firsts {
		sample := absent
		if needed[i] {
			if sample = slices.IndexFunc(keys, first.sameAs); sample == absent {
				sample, g.samples = len(g.samples), append(g.samples, first)
			}
		}
		g.firstSamples = append(g.firstSamples, sample)
	}
	for i := range aggregates {
		if needed[len(firsts)+i] {
			g.aggregates[i] = &aggregates[i]
		}
	}
	return g
}

func (g *grouping) expressions() []*Expr {
	exprs := slices.Clone(g.samples)
	for _, a := range g.aggregates {
		if a != nil {
			exprs = append(exprs, a.Arguments...)
		}
	}
	return exprs
}

// groups is what one worker has gathered.
type groups struct {
	*grouping
	finder       *keyFinder
	samples      *storedRows
	accumulators []accumulator
	// arrivals says in which block each group first appeared.
	arrivals []stretch
	held     holding
}

func (g *grouping) newGroups() *groups {
	found := &groups{
		grouping: g,
		finder:   newKeyFinder(newKeySet(typesOf(g.keys))),
		samples:  newStoredRows(typesOf(g.samples), allNeeded(len(g.samples))),
	}
	for _, a := range g.aggregates {
		found.accumulators = append(found.accumulators, newAccumulator(a))
	}
	return found
}

func (g *grouping) run(x *execution, in source) (source, error) {
	partials := make([]*groups, x.workersFor(in))
	err := x.drain(in, func(index int, w *worker, in reader) func(part) {
		partials[index] = g.newGroups()
		return func(p part) { partials[index].consume(w, index, in, p) }
	})
	if err != nil {
		return source{}, err
	}
	var result source
	err = x.serial(func(w *worker) { result = g.combine(w, partials) })
	return result, err
}

func (g *groups) consume(w *worker, index int, in reader, p part) {
	keys := evalAll(w, g.keys, in, p.rows)
	var numbers, added []int32
	if len(keys) > 0 {
		numbers, added = g.finder.number(w.arena, keys, len(p.rows), true)
	} else if g.samples.rows == 0 {
		added = w.allRows(1)
	}
	if len(added) > 0 {
		g.arrivals = append(g.arrivals, stretch{p.sequence, index, g.samples.rows, g.samples.rows + len(added)})
		w.passing = true
		others := evalAll(w, g.grouping.samples[len(keys):], in, pick(&w.indexes, p.rows, added))
		w.passing = false
		g.samples.addFrom(w, append(w.gatherAll(keys, added), others...), w.allRows(len(added)))
	}
	for i, a := range g.aggregates {
		if a != nil {
			g.accumulators[i].add(w, groupedRows{numbers, len(p.rows), g.samples.rows}, evalAll(w, a.Arguments, in, p.rows))
		}
	}
	g.account(w)
}

func (g *groups) account(w *worker) {
	bytes := g.finder.bytes()
	for _, a := range g.accumulators {
		if a != nil {
			bytes += a.bytes()
		}
	}
	g.held.resize(w, bytes)
}

// combine folds the workers' groups into those of the first, and lists them by their first rows.
func (g *grouping) combine(w *worker, partials []*groups) source {
	all := partials[0]
	numbers := make([][]int32, len(partials))
	arrivals := make([][]stretch, len(partials))
	for i, partial := range partials {
		arrivals[i] = partial.arrivals
		if i == 0 {
			numbers[i] = fillAscending(make([]int32, all.samples.rows))
		} else {
			numbers[i] = all.absorb(w, partial)
		}
	}
	if w.stopped() {
		return source{}
	}

	count := all.count()
	samples := all.samples
	order := numbers[0]
	if len(partials) > 1 {
		samples, order = g.firstArrivals(w, partials, numbers, inFileOrder(arrivals), count)
	}
	if len(g.keys) == 0 && len(order) == 0 {
		order = []int32{0}
		for i := range samples.columns {
			samples.columns[i].AddNull()
		}
	}

	result := make([]Vector, len(g.firstSamples), len(g.firstSamples)+len(g.aggregates))
	for i, sample := range g.firstSamples {
		if sample != absent {
			result[i] = samples.columns[sample]
		}
	}
	for i, a := range g.aggregates {
		var values Vector
		if a != nil {
			values = all.accumulators[i].result(w, order, count)
		}
		result = append(result, values)
	}
	return storedSource(result, fillAscending(make([]int32, len(order))))
}

func (g *groups) count() int {
	if len(g.keys) == 0 {
		return 1
	}
	return g.finder.set.len()
}

// absorb adds another worker's groups, and returns the number that each has here.
func (g *groups) absorb(w *worker, other *groups) []int32 {
	numbers := make([]int32, other.samples.rows)
	for start := 0; start < len(numbers) && len(g.keys) > 0; start += batchRows {
		if w.reset(); w.stopped() {
			return nil
		}
		rows := stretch{start: start, end: min(start+batchRows, len(numbers))}.rows(w.arena)
		found, _ := g.finder.set.number(w.arena, w.gatherAll(other.samples.columns[:len(g.keys)], rows), len(rows), true)
		copy(numbers[start:], found)
	}
	for i, a := range g.accumulators {
		if a != nil && len(numbers) > 0 {
			a.absorb(w, other.accumulators[i], numbers, g.count())
		}
	}
	g.account(w)
	other.finder, other.accumulators = nil, nil
	other.held.resize(w, 0)
	return numbers
}

// firstArrivals returns each group's samples and number, in the order of the groups' first rows.
func (g *grouping) firstArrivals(w *worker, partials []*groups, numbers [][]int32, arrivals []stretch, count int) (*storedRows, []int32) {
	needed := make([]bool, len(g.samples))
	for _, sample := range g.firstSamples {
		if sample != absent {
			needed[sample] = true
		}
	}
	samples := newStoredRows(typesOf(g.samples), needed)
	order := make([]int32, 0, count)
	listed := make([]bool, count)
	for _, s := range arrivals {
		w.reset()
		fresh := w.indexes.take(s.end - s.start)[:0]
		for row := s.start; row < s.end; row++ {
			if number := numbers[s.worker][row]; !listed[number] {
				listed[number] = true
				fresh, order = append(fresh, int32(row)), append(order, number)
			}
		}
		samples.addFrom(w, partials[s.worker].samples.columns, fresh)
	}
	return samples, order
}
