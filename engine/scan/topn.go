package scan

// sorter is one worker's share of a sort. Once it has limit rows, the last of them is a bar that
// most later rows fail on their first key, before their other columns are decoded.
type sorter struct {
	*sorting
	worker *worker
	in     reader
	kept   *storedRows
	// hasBar says that the first limit kept rows are sorted.
	hasBar bool
	// sequence and ordinal are the position of the next row to be kept.
	sequence, ordinal int
}

// topSlack is how many rows beyond the limit gather before they are sorted out.
const topSlack = 256

func (s *sorter) consume(p part) {
	if p.sequence != s.sequence {
		s.sequence, s.ordinal = p.sequence, 0
	}
	for rows := p.rows; len(rows) > 0 && s.limit > 0; {
		n := len(rows)
		if !s.hasBar && s.limit < n-topSlack {
			n = s.limit + topSlack
		}
		if contenders := s.contenders(rows[:n]); len(contenders) > 0 {
			s.kept.add(s.worker, s, contenders)
		}
		if spare := s.kept.rows - s.limit; spare >= topSlack && (spare >= s.limit || !s.hasBar) {
			s.dropLosers(s.worker)
		}
		rows = rows[n:]
	}
}

// column gives the values to be kept.
func (s *sorter) column(index int, rows []int32) Vector {
	if index < len(s.exprs) {
		s.worker.passing = index != s.keyColumns[0]
		defer func() { s.worker.passing = false }()
		return s.exprs[index].eval(s.worker, s.in, rows)
	}
	positions := s.worker.blank(s.types[index], len(rows))
	for i := range positions.ints {
		positions.ints[i] = position(s.sequence, s.ordinal+i)
	}
	s.ordinal += len(rows)
	return positions
}

func (s *sorter) dropLosers(w *worker) {
	winners := newStoredRows(s.types, s.needed)
	winners.takeFrom(w, s.kept, s.best(w, s.kept))
	s.kept, s.hasBar = winners, winners.rows == s.limit
}

// contenders returns the rows that sort before the bar. A row that ties on every key came later, and loses.
func (s *sorter) contenders(rows []int32) []int32 {
	if !s.hasBar {
		return rows
	}
	if s.outclassed() {
		return nil
	}
	w := s.worker
	verdicts := w.ints.zeroed(len(rows))
	undecided := w.allRows(len(rows))
	for k, key := range s.keys {
		values := key.Expr.eval(w, s.in, pick(&w.indexes, rows, undecided))
		undecided = s.judge(k, &values, undecided, verdicts)
		if len(undecided) == 0 {
			break
		}
	}
	return w.selectTrue(&Vector{rows: len(rows), ints: verdicts}, rows)
}

// judge sets the verdict of the rows that beat the bar on key k, and returns those that tie.
func (s *sorter) judge(k int, values *Vector, undecided []int32, verdicts []int64) []int32 {
	bar, barRow := &s.kept.columns[s.keyColumns[k]], s.limit-1
	descending := s.keys[k].Descending
	tied := s.worker.indexes.take(len(undecided))[:0]
	plainInts := values.ints != nil && values.nulls == nil && bar.ints != nil && !bar.IsNull(barRow)
	for i, at := range undecided {
		if plainInts && values.ints[i] != bar.ints[barRow] && (values.ints[i] < bar.ints[barRow]) == descending {
			continue
		}
		if order := compareRows(values, i, bar, barRow); order == 0 {
			tied = append(tied, at)
		} else if (order > 0) == descending {
			verdicts[at] = 1
		}
	}
	return tied
}

// outclassed reports whether the extent of the first key rules out the whole part.
func (s *sorter) outclassed() bool {
	e := s.keys[0].Expr.knownExtent(s.in)
	bar, barRow := &s.kept.columns[s.keyColumns[0]], s.limit-1
	if !e.known || bar.ints == nil || bar.IsNull(barRow) {
		return false
	}
	if s.keys[0].Descending {
		return e.high < bar.ints[barRow]
	}
	return e.low > bar.ints[barRow]
}
