package scan

import (
	"slices"

	"github.com/recql/recql/tables"
)

// Numbering is a way to count sorted rows.
type Numbering uint8

// The numberings. They differ in what rows get that sort the same.
const (
	RowNumber Numbering = iota // 1, 2, 3
	Rank                       // 1, 1, 3
	DenseRank                  // 1, 1, 2
)

// Ranking numbers the rows that agree in the Partition columns, sorted by the Order columns.
type Ranking struct {
	Numbering        Numbering
	Partition, Order []int
	Descending       []bool
}

// Ranked adds a column for each ranking. The rows keep their order, and are all held in memory.
func Ranked(in *Node, rankings []Ranking, label string) *Node {
	width := len(in.types)
	used := func(needed []bool) []bool {
		marks := slices.Clone(needed[:width])
		for _, r := range rankings {
			for _, column := range slices.Concat(r.Partition, r.Order) {
				marks[column] = true
			}
		}
		return marks
	}
	return &Node{
		types:    slices.Concat(in.types, slices.Repeat([]tables.Type{integerType}, len(rankings))),
		inputs:   []*Node{in},
		estimate: in.estimate,
		needs:    func(needed []bool) [][]bool { return [][]bool{used(needed)} },
		describe: labelled(label),
		open: func(x *execution, inputs []source, needed []bool) (source, error) {
			rows, err := x.collect(inputs[0], in.types, used(needed))
			if err != nil {
				return source{}, err
			}
			columns := slices.Clone(rows.columns)
			err = x.serial(func(w *worker) {
				for _, r := range rankings {
					columns = append(columns, r.number(w, rows))
				}
			})
			return storedSource(columns, fillAscending(make([]int32, rows.rows))), err
		},
	}
}

func (r Ranking) number(w *worker, rows *storedRows) Vector {
	byAll := &ordering{worker: w, descending: slices.Concat(make([]bool, len(r.Partition)), r.Descending)}
	for _, column := range slices.Concat(r.Partition, r.Order) {
		byAll.keys = append(byAll.keys, &rows.columns[column])
	}
	byPartition := &ordering{keys: byAll.keys[:len(r.Partition)], descending: byAll.descending}
	var held holding
	held.resize(w, 8*rows.rows)
	order := byAll.firstRows(rows.rows, rows.rows)
	numbers := makeLarge[int64](len(order), len(order))
	var place, number int64
	for i, row := range order {
		if i%batchRows == 0 && w.stopped() {
			break
		}
		switch place++; {
		case i == 0 || byPartition.compare(order[i-1], row, 0) != 0:
			place, number = 1, 1
		case r.Numbering != RowNumber && byAll.compare(order[i-1], row, len(r.Partition)) == 0:
		case r.Numbering == DenseRank:
			number++
		default:
			number = place
		}
		numbers[row] = number
	}
	return Vector{kind: tables.Integer, rows: len(numbers), ints: numbers}
}
