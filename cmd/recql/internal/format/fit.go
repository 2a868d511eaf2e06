package format

import "slices"

const (
	// leastTextWidth keeps a cut name or text recognisable. It holds any z/VM or IBM i object name.
	leastTextWidth = 12
	// slotFrame is the border and the two blanks that each slot adds to a line.
	slotFrame = 3
)

// slot is the place of a column in a table.
type slot struct {
	column int
	width  int
	// least is the width below which it is better to leave the column out.
	least int
}

// gap stands for the columns that are left out.
var gap = slot{column: -1, width: 1, least: 1}

// fit narrows a table to the terminal: the widest text is cut first, then columns leave from the
// middle. The first column always stays, even if the line must wrap.
func fit(slots []slot, terminalWidth int) []slot {
	room := terminalWidth - 1 // for the closing border
	slots = dropMiddle(slots, room)
	room -= leastWidth(slots...)
	fitted := slices.Clone(slots)
	for i := range fitted {
		fitted[i].width = fitted[i].least
	}
	for grown := true; grown; {
		grown = false
		for i := range fitted {
			if room > 0 && fitted[i].width < slots[i].width {
				fitted[i].width++
				room--
				grown = true
			}
		}
	}
	return fitted
}

// dropMiddle takes columns from the two ends in turn, since keys come first and totals last.
func dropMiddle(slots []slot, room int) []slot {
	if len(slots) == 1 || leastWidth(slots...) <= room {
		return slots
	}
	room -= leastWidth(slots[0], gap)
	left, right := 1, len(slots)
	for {
		leftFits, rightFits := leastWidth(slots[left]) <= room, leastWidth(slots[right-1]) <= room
		switch {
		case rightFits && (!leftFits || len(slots)-right < left):
			right--
			room -= leastWidth(slots[right])
		case leftFits:
			room -= leastWidth(slots[left])
			left++
		default:
			return slices.Concat(slots[:left], []slot{gap}, slots[right:])
		}
	}
}

func leastWidth(slots ...slot) (width int) {
	for _, s := range slots {
		width += s.least + slotFrame
	}
	return width
}
