package detect

import (
	"slices"

	"github.com/recql/recql/codec"
)

const (
	// longestFixed is the longest record length that is found without being given: z/OS's limit,
	// and IBM i's.
	longestFixed = 32766
	maxProbes    = 512
	// minProbes is the least number of edges on which a distance is judged.
	minProbes = 8
)

// class is a rough kind of byte.
type class uint8

const (
	otherByte class = iota
	lowValue
	blankByte
	zeroDigit
	digitByte
	letterByte
	classes
)

func classesOf(page *codec.CodePage) (table [256]class) {
	for b := range table {
		switch character := page.Rune(byte(b)); {
		case character == 0:
			table[b] = lowValue
		case character == ' ':
			table[b] = blankByte
		case character == '0':
			table[b] = zeroDigit
		case character >= '1' && character <= '9':
			table[b] = digitByte
		case character|0x20 >= 'a' && character|0x20 <= 'z':
			table[b] = letterByte
		}
	}
	return table
}

// rhythm measures how the shape of some data repeats, with no help from a layout. An edge is a
// place where one class of byte gives way to another. Fields start in the same columns in every
// record, so many edges recur at a distance of one record, and few at other distances.
type rhythm struct {
	edges   []uint8                  // the kind of edge at each offset; 0 for none
	offsets [classes * classes][]int // of the edges of each kind
	probes  []int                    // the offsets of some edges, spread over the data
}

func newRhythm(data []byte, page *codec.CodePage) *rhythm {
	table := classesOf(page)
	r := &rhythm{edges: make([]uint8, len(data))}
	for i := 2; i < len(data)-1; i++ {
		before, after := table[data[i-1]], table[data[i]]
		if before == after {
			continue
		}
		// Binary numbers are full of chance edges, but those seldom border on a run.
		bordersRun := before != otherByte && table[data[i-2]] == before || after != otherByte && table[data[i+1]] == after
		switch {
		case !bordersRun || after == blankByte: // where text ends is up to the text
			continue
		case before == blankByte:
			after = otherByte // all that matters is that a field starts
		}
		kind := uint8(before*classes + after)
		r.edges[i], r.offsets[kind] = kind, append(r.offsets[kind], i)
	}
	// Steps of the golden ratio cannot fall in with the number of edges in a record.
	const goldenRatio = 0.6180339887
	all := slices.Concat(r.offsets[:]...)
	r.probes = all
	if len(all) > maxProbes {
		r.probes = make([]int, maxProbes)
		for i := range r.probes {
			r.probes[i] = all[int(float64(i*len(all))*goldenRatio)%len(all)]
		}
	}
	return r
}

// at returns the share of edges that recur at a distance, or 0 when too few can be compared.
func (r *rhythm) at(distance int) float64 {
	compared, same := 0, 0
	for _, probe := range r.probes {
		if probe+distance < len(r.edges) {
			compared++
			if r.edges[probe+distance] == r.edges[probe] {
				same++
			}
		}
	}
	if compared < minProbes {
		return 0
	}
	return float64(same) / float64(compared)
}

// strongest returns the distance at which the most edges recur, or 0 when none do.
func (r *rhythm) strongest() int {
	counts := make([]uint16, min(longestFixed, len(r.edges)/2)+1)
	for _, probe := range r.probes {
		alike := r.offsets[r.edges[probe]]
		at, _ := slices.BinarySearch(alike, probe)
		for _, offset := range alike[at+1:] {
			if offset-probe >= len(counts) {
				break
			}
			counts[offset-probe]++
		}
	}
	best := 0
	for distance, count := range counts {
		if count > counts[best] {
			best = distance
		}
	}
	return best
}
