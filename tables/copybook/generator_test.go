//go:build integration

package copybook_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strings"
)

// generator makes a copybook, and the COBOL statements that fill and print its record.
//
// It avoids what GnuCOBOL 3.1 stores otherwise than IBM's manual says, which the golden cases cover:
//   - the values of COMP-5 and floating-point items (native byte order)
//   - the values of packed and binary items with a P (misplaced digits, or a MOVE that never ends)
//   - SYNC on 8-byte binary items (aligned on 8) and inside groups (the slack is placed elsewhere)
//   - REDEFINES in a record of varying length (counted towards the length)
type generator struct {
	*rand.Rand
	name          string
	source, steps strings.Builder
	// fields are the elementary items in order, and values what each column must hold.
	fields []string
	values map[string]string

	moves, counts strings.Builder
	names         int
	varying       bool
}

// setting is what an item takes from the groups around it.
type setting struct {
	level int
	// occurs has the number of occurrences to fill in each table.
	occurs []int
	packed bool
	// view is set inside a REDEFINES, whose items get no values.
	view bool
}

func newGenerator(seed int) *generator {
	g := &generator{
		Rand: rand.New(rand.NewPCG(uint64(seed), 2)), name: fmt.Sprint("R", seed), values: map[string]string{}, varying: seed%3 == 0,
	}
	fmt.Fprintf(&g.source, "01 %s.\n", g.name)
	fmt.Fprintf(&g.steps, "SET BASE-POINTER TO ADDRESS OF %s\n", g.name)
	for range 3 + g.IntN(5) {
		g.item(setting{level: 5})
	}
	showLength := fmt.Sprintf("MOVE FUNCTION LENGTH(%s) TO SHOWN DISPLAY SHOWN\n", g.name)
	g.steps.WriteString(showLength + g.counts.String() + g.moves.String() + showLength + "DISPLAY " + g.name + " WITH NO ADVANCING.\n")
	return g
}

func (g *generator) newName() string {
	g.names++
	return fmt.Sprint(g.name, "F", g.names)
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) item(c setting) {
	switch kind := g.IntN(10); {
	case c.level > 15 || kind > 3:
		g.elementary(c)
	case kind == 0 && !c.packed && !c.view && !g.varying:
		original := g.newName()
		g.field(c, original, "PIC X(4000)")
		c.view = true
		g.group(c, "REDEFINES "+original)
	case kind == 1 && g.varying && c.level == 5:
		counter, count := g.newName(), 1+g.IntN(3)
		g.field(c, counter, "PIC "+g.pick("9", "S9(4) COMP", "9(3) COMP-3"))
		fmt.Fprintf(&g.steps, "MOVE 3 TO %s\n", counter)
		fmt.Fprintf(&g.counts, "MOVE %d TO %s\n", count, counter)
		c.occurs = []int{count}
		g.group(c, "OCCURS 1 TO 3 DEPENDING ON "+counter)
	case kind <= 2 && len(c.occurs) < 2:
		c.occurs = append(c.occurs[:len(c.occurs):len(c.occurs)], 2+g.IntN(2))
		g.group(c, fmt.Sprint("OCCURS ", c.occurs[len(c.occurs)-1]))
	default:
		c.packed = true
		g.group(c, "COMP-3")
	}
}

func (g *generator) group(c setting, clauses string) {
	fmt.Fprintf(&g.source, "%02d %s %s.\n", c.level, g.newName(), clauses)
	c.level += 5
	for range 1 + g.IntN(3) {
		g.item(c)
	}
}

// field adds an elementary item, and the statement that prints its offset.
func (g *generator) field(c setting, name, clauses string) {
	fmt.Fprintf(&g.source, "%02d %s %s.\n", c.level, name, clauses)
	g.fields = append(g.fields, name)
	fmt.Fprintf(&g.steps, "SET ITEM-POINTER TO ADDRESS OF %s PERFORM SHOW-OFFSET\n", subscripted(name, strings.Repeat("_1", len(c.occurs))))
}

func subscripted(name, suffix string) string {
	if suffix == "" {
		return name
	}
	return name + "(" + strings.ReplaceAll(suffix[1:], "_", " ") + ")"
}

// number is a generated picture with its clauses.
type number struct {
	clauses       string
	digits, scale int
	signed        bool
}

var editedNumbers = []number{
	{"$$,$$9.99CR", 6, 2, true}, {"-(6)9", 6, 0, true}, {"ZZZ,ZZ9.999-", 9, 3, true}, {"+ZZ9.9", 4, 1, true},
	{"$**,**9.99DB", 7, 2, true}, {"++,+++.++", 6, 2, true}, {"ZZZ.ZZ", 5, 2, false}, {"99/99/99", 6, 0, false},
	{"9B990099", 5, 0, false}, {"***.**", 5, 2, false}, {"ZZ9.99 BLANK WHEN ZERO", 5, 2, false}, {"$$$$.99+", 5, 2, true},
}

var notDisplay = regexp.MustCompile(`COMP|PACKED|BINARY`)

func (g *generator) elementary(c setting) {
	name, sync := g.newName(), ""
	if c.level == 5 && !g.varying && g.IntN(2) == 0 {
		sync = " SYNC"
	}
	var n number
	switch kind := g.IntN(8); {
	case c.packed:
		n = g.plainNumber(31)
	case kind == 0:
		g.field(c, name, g.pick("COMP-1", "COMP-2", "PIC S9(9) COMP-5")+sync)
		return
	case kind == 1:
		length := 1 + g.IntN(9)
		g.field(c, name, fmt.Sprintf("PIC X(%d)", length))
		g.fill(c, name, func() (literal, value string) {
			value = "ABCDEFGHI"[:1+g.IntN(length)]
			return "'" + value + "'", value
		})
		return
	case kind == 2:
		n = editedNumbers[g.IntN(len(editedNumbers))]
	case kind == 3:
		n = g.plainNumber(38)
		n.clauses += g.pick(" COMP-3", " PACKED-DECIMAL")
	case kind <= 5:
		n = g.plainNumber(18)
		if n.clauses += g.pick(" COMP", " BINARY", " COMP-4"); n.digits <= 9 {
			n.clauses += sync
		}
	default:
		if n = g.plainNumber(38); n.signed {
			n.clauses += g.pick("", " SIGN LEADING", " SIGN LEADING SEPARATE", " SIGN TRAILING SEPARATE")
		}
	}
	g.field(c, name, "PIC "+n.clauses)
	if strings.Contains(n.clauses, "P(") && (c.packed || notDisplay.MatchString(n.clauses)) {
		return
	}
	g.fill(c, name, func() (literal, value string) {
		value = g.value(n)
		return value, value
	})
}

func (g *generator) plainNumber(mostDigits int) number {
	n := number{digits: 1 + g.IntN(1+g.IntN(mostDigits)), signed: g.IntN(3) > 0}
	if g.IntN(8) == 0 {
		n.digits = mostDigits
	}
	switch kind, zeros := g.IntN(8), 1+g.IntN(3); {
	case kind == 0 && n.digits+zeros <= mostDigits:
		n.clauses, n.scale = fmt.Sprintf("9(%d)P(%d)", n.digits, zeros), -zeros
	case kind == 1 && n.digits+zeros <= mostDigits:
		n.clauses, n.scale = fmt.Sprintf("VP(%d)9(%d)", zeros, n.digits), n.digits+zeros
	case kind <= 4 && n.digits > zeros:
		n.clauses, n.scale = fmt.Sprintf("9(%d)V9(%d)", n.digits-zeros, zeros), zeros
	default:
		n.clauses = fmt.Sprintf("9(%d)", n.digits)
	}
	if n.signed {
		n.clauses = "S" + n.clauses
	}
	return n
}

func (g *generator) value(n number) string {
	digits := "0"
	for range min(n.digits, g.IntN(n.digits+n.digits/2+1)) {
		digits += fmt.Sprint(g.IntN(10))
	}
	if n.signed && g.IntN(2) == 0 {
		digits = "-" + digits
	}
	return decimalText(digits, n.scale)
}

func decimalText(digits string, scale int) string {
	value, _ := new(big.Rat).SetString(fmt.Sprint(digits, "e", -scale))
	// A leading zero would count towards the 38 digits of a literal.
	text := value.FloatString(max(0, scale))
	if scale > 0 {
		return regexp.MustCompile(`^(-?)0`).ReplaceAllString(text, "$1")
	}
	return text
}

// fill moves a value to each occurrence of a field.
func (g *generator) fill(c setting, name string, next func() (literal, value string)) {
	if c.view {
		return
	}
	suffixes := []string{""}
	for _, count := range c.occurs {
		var longer []string
		for _, suffix := range suffixes {
			for index := range count {
				longer = append(longer, fmt.Sprint(suffix, "_", index+1))
			}
		}
		suffixes = longer
	}
	for _, suffix := range suffixes {
		literal, value := next()
		fmt.Fprintf(&g.moves, "MOVE %s TO %s\n", literal, subscripted(name, suffix))
		g.values[name+suffix] = value
	}
}
