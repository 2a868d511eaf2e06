package copybook

import (
	"slices"
	"strings"
)

// Limits on the work of all REPLACING phrases and REPLACE statements together.
const (
	maxComparisons = 20_000_000
	maxWordLength  = 8192
)

// replacement is one pair of a REPLACING phrase.
type replacement struct {
	from, to []word
	// leading and trailing match part of a single word.
	leading, trailing bool
}

// replacer applies replacements and counts their cost.
type replacer struct {
	comparisons int
	wordsAdded  int
}

// parseReplacements reads pairs up to the period.
func parseReplacements(s *stream) ([]replacement, error) {
	var replacements []replacement
	for !s.done() && s.peek().text != period {
		at := s.peek().at
		r := replacement{leading: s.accept("LEADING"), trailing: s.accept("TRAILING")}
		var fromClosed, toClosed bool
		r.from, fromClosed = parseOperand(s)
		hasBy := s.accept("BY")
		r.to, toClosed = parseOperand(s)
		if !fromClosed || !hasBy || !toClosed || len(r.from) == 0 {
			return nil, at.Errorf("a replacement cannot be read\n  write it as ==old== BY ==new==, and end the statement with a period")
		}
		if (r.leading || r.trailing) && (len(r.from) > 1 || len(r.to) > 1) {
			return nil, at.Errorf("LEADING and TRAILING replace part of one word by at most one word")
		}
		replacements = append(replacements, r)
	}
	return replacements, nil
}

func parseOperand(s *stream) (operand []word, closed bool) {
	if s.accept(pseudoText) {
		return s.until(pseudoText)
	}
	for operand = append(operand, s.next()); s.peek().glued; {
		operand = append(operand, s.next())
	}
	return operand, operand[0].text != "" && operand[0].text != period
}

// applyReplaceStatements carries out each REPLACE, which holds until the next.
func (r *replacer) applyReplaceStatements(words []word) ([]word, error) {
	var result []word
	var active []replacement
	for s := (&stream{words: words}); !s.done(); {
		stretch, found := s.until("REPLACE")
		replaced, err := r.replace(stretch, active)
		if err != nil {
			return nil, err
		}
		result, active = append(result, replaced...), nil
		if found && !s.accept("OFF") {
			if active, err = parseReplacements(s); err != nil {
				return nil, err
			}
		}
		s.accept(period)
	}
	return result, nil
}

func (r *replacer) replace(words []word, replacements []replacement) ([]word, error) {
	if len(replacements) == 0 {
		return words, nil
	}
	result := make([]word, 0, len(words))
	separated := false
	for len(words) > 0 {
		first := words[0]
		taken, given := r.match(words, replacements)
		for i, w := range given {
			w.at = first.at
			if i == 0 {
				w.glued = first.glued && !separated && w.text != period
			}
			result = append(result, w)
		}
		// A word that was replaced by nothing must not join its neighbours across a blank.
		separated = len(given) == 0 && (separated || !first.glued)
		words, r.wordsAdded = words[taken:], r.wordsAdded+max(0, len(given)-taken)
		switch {
		case r.wordsAdded > maxWords:
			return nil, tooManyWords(first.at)
		case r.comparisons > maxComparisons, len(given) > 0 && len(given[0].text) > maxWordLength:
			return nil, first.at.Errorf("the replacements exceed the limit of %d comparisons or %d characters in a word\n"+
				"  use a copybook in which they are already made", maxComparisons, maxWordLength)
		}
	}
	return result, nil
}

// match returns how many words to take from the start, and what to give for them.
func (r *replacer) match(words []word, replacements []replacement) (taken int, given []word) {
	for _, candidate := range replacements {
		if candidate.leading || candidate.trailing {
			r.comparisons++
			if given, ok := candidate.replacePart(words[0]); ok {
				return 1, given
			}
		} else if slices.EqualFunc(candidate.from, words[:min(len(words), len(candidate.from))], r.sameWord) {
			return len(candidate.from), candidate.to
		}
	}
	return 1, words[:1]
}

func (r *replacer) sameWord(a, b word) bool {
	r.comparisons++
	return a.text == b.text
}

func (r replacement) replacePart(w word) (given []word, ok bool) {
	part := ""
	if len(r.to) > 0 {
		part = r.to[0].text
	}
	if rest, found := strings.CutPrefix(w.text, r.from[0].text); found && r.leading {
		w.text = part + rest
	} else if rest, found := strings.CutSuffix(w.text, r.from[0].text); found && r.trailing {
		w.text = rest + part
	} else {
		return nil, false
	}
	if w.text == "" {
		return nil, true
	}
	return []word{w}, true
}
