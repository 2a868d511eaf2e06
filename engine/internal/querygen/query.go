package querygen

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// Query reads the tables t and u, of which u should be the smaller.
type Query struct {
	SQL string
	// Ordered says that the rows have only one right order.
	Ordered bool
}

var (
	placeholder = regexp.MustCompile(`\{\w+\}|\[a?b?\]|@`)
	orderedEnd  = regexp.MustCompile(`ORDER BY [^)]*$|LIMIT \d+$`)
)

// Queries returns that many queries, which take each shape in turn.
func Queries(seed uint64, count int) []Query {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	queries := make([]Query, count)
	for i := range queries {
		shape := shapes[i%len(shapes)]
		queries[i] = Query{SQL: g.expand(shape, 1+g.IntN(3)), Ordered: orderedEnd.MatchString(shape)}
	}
	return queries
}

type generator struct {
	*rand.Rand
	aliases string
}

func (g *generator) expand(template string, depth int) string {
	return placeholder.ReplaceAllStringFunc(template, func(found string) string {
		switch found[0] {
		case '@':
			return string(g.aliases[g.IntN(len(g.aliases))]) + "."
		case '[':
			g.aliases = strings.Trim(found, "[]")
			return ""
		}
		return g.choose(grammar[strings.Trim(found, "{}")], depth)
	})
}

func (g *generator) choose(choices []string, depth int) string {
	if bar := slices.Index(choices, "|"); bar >= 0 && (depth == 0 || g.IntN(3) == 0) {
		choices = choices[:bar]
	} else if bar >= 0 {
		choices, depth = choices[bar+1:], depth-1
	}
	return g.expand(choices[g.IntN(len(choices))], depth)
}
