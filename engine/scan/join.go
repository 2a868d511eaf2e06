package scan

import (
	"slices"
	"sync/atomic"

	"github.com/recql/recql/tables"
)

// JoinOn says which pairs of rows match.
type JoinOn struct {
	// LeftKeys and RightKeys, each over its own side, must be equal and not NULL.
	// Use [Comparable] to give each pair one type.
	LeftKeys, RightKeys []*Expr
	// Condition, over the left columns and then the right, must be true as well. It may be nil.
	Condition *Expr
	// KeepsLeft also gives the left rows that have no match, with NULLs.
	KeepsLeft bool
}

// Join pairs the rows of two nodes. It holds the side that looks smaller in memory, and reads the other past it.
func Join(left, right *Node, on JoinOn, label string) *Node {
	pairTypes := slices.Concat(left.types, right.types)
	j := &joining{on: on, types: pairTypes, leftWidth: len(left.types), holdsLeft: left.estimate < right.estimate}
	n := &Node{types: pairTypes, inputs: []*Node{left, right}, estimate: max(left.estimate, right.estimate), open: j.open}
	n.needs = func(needed []bool) [][]bool {
		used := j.usedColumns(needed)
		return [][]bool{
			usedBy(used[:j.leftWidth], j.leftWidth, on.LeftKeys...),
			usedBy(used[j.leftWidth:], len(right.types), on.RightKeys...),
		}
	}
	n.describe = labelled(label + " (second input in memory)")
	if j.holdsLeft {
		n.describe = labelled(label + " (first input in memory)")
	}
	return n
}

type joining struct {
	on        JoinOn
	types     []tables.Type
	leftWidth int
	holdsLeft bool
}

func (j *joining) usedColumns(needed []bool) []bool {
	if j.on.Condition == nil {
		return usedBy(needed, len(j.types))
	}
	return usedBy(needed, len(j.types), j.on.Condition)
}

// joinTable is the side of a join that is held in memory.
type joinTable struct {
	*joining
	rows *storedRows
	// families name the held text columns as word lists.
	families []uint64
	keys     *keySet
	// members lists the rows by key: those of key k are members[starts[k]:starts[k+1]].
	starts, members []int32
	// isUnique says that no key has two rows.
	isUnique  bool
	probeKeys []*Expr

	// matched marks the held rows, when those are the left rows of a left join.
	matched []atomic.Bool
	// probing counts the readers that may still find a match.
	probing atomic.Int64
	// blocks is the number of blocks on the other side, once they have all been read.
	blocks atomic.Int64
	// finished is set by the reader that gives the last part.
	finished atomic.Bool
}

func (j *joining) open(x *execution, inputs []source, needed []bool) (source, error) {
	used := j.usedColumns(needed)
	held, probe := inputs[1], inputs[0]
	types, used, heldKeys, probeKeys := j.types[j.leftWidth:], used[j.leftWidth:], j.on.RightKeys, j.on.LeftKeys
	if j.holdsLeft {
		held, probe = probe, held
		types, used, heldKeys, probeKeys = j.types[:j.leftWidth], j.usedColumns(needed)[:j.leftWidth], probeKeys, heldKeys
	}

	// The keys are stored after the side's own columns.
	exprs := append(Columns(types), heldKeys...)
	withKeys := held.through(func(w *worker, in reader) reader { return &projectReader{in, w, exprs} })
	rows, err := x.collect(withKeys, typesOf(exprs), slices.Concat(used, allNeeded(len(heldKeys))))
	if err != nil {
		return source{}, err
	}
	t := &joinTable{joining: j, rows: rows, keys: newKeySet(typesOf(heldKeys)), probeKeys: probeKeys}
	if err := x.serial(func(w *worker) { t.index(w, rows.columns[len(types):]) }); err != nil {
		return source{}, err
	}
	for i := range types {
		t.families = append(t.families, newFamily())
		if rows.columns[i].ints != nil {
			rows.columns[i].bounds()
		}
	}
	if j.holdsLeft && j.on.KeepsLeft {
		t.matched = make([]atomic.Bool, rows.rows)
	}
	return probe.through(t.newReader), nil
}

// index groups the held rows by key. A row with a NULL in its key is in no group.
func (t *joinTable) index(w *worker, keys []Vector) {
	numbers := make([]int32, t.rows.rows)
	var held holding
	for start := 0; start < len(numbers) && !w.stopped(); start += batchRows {
		w.reset()
		rows := stretch{start: start, end: min(start+batchRows, len(numbers))}.rows(w.arena)
		found, _ := t.keys.number(w.arena, w.gatherAll(keys, rows), len(rows), true)
		copy(numbers[start:], found)
		held.resize(w, t.keys.bytes()+16*len(numbers))
	}
	if w.stopped() {
		return
	}
	for i := range keys {
		for row, null := range keys[i].nulls {
			if null {
				numbers[row] = absent
			}
		}
	}

	t.starts = make([]int32, t.keys.len()+1)
	t.isUnique = true
	for _, number := range numbers {
		if number != absent {
			t.starts[number+1]++
			t.isUnique = t.isUnique && t.starts[number+1] == 1
		}
	}
	for k := range t.keys.len() {
		t.starts[k+1] += t.starts[k]
	}
	t.members = make([]int32, t.starts[t.keys.len()])
	next := slices.Clone(t.starts)
	for row, number := range numbers {
		if number != absent {
			t.members[next[number]] = int32(row)
			next[number]++
		}
	}
}

func (t *joinTable) membersOf(number int32) []int32 {
	if number == absent {
		return nil
	}
	return t.members[t.starts[number]:t.starts[number+1]]
}
