package copybook

import (
	"strings"

	"github.com/recql/recql/internal/textfile"
)

// word is a COBOL text word: the unit that REPLACING matches.
type word struct {
	at textfile.Position
	// text is in upper case, except inside a literal.
	text string
	// glued is set when nothing separates the word from the one before, as in :TAG:-NAME.
	glued bool
}

const (
	period     = "."
	pseudoText = "=="
	blanks     = " \t\v"
)

func isQuote(character byte) bool { return character == '\'' || character == '"' }

func (w word) isLiteral() bool { return w.text != "" && isQuote(w.text[len(w.text)-1]) }

// appendWords appends the words of a line.
func appendWords(words []word, line sourceLine) ([]word, error) {
	if line.quote != 0 {
		return nil, line.at.Errorf("a literal has no closing %c\n"+
			"  close it by column 72, or continue it on a line with - in column 7", line.quote)
	}
	glued := false
	for rest := string(line.text); rest != ""; {
		if isSpacing(rest) || rest[0] == ',' && glued && words[len(words)-1].isLiteral() {
			rest, glued = rest[1:], false
			continue
		}
		length := wordLength(rest)
		next := word{at: line.at, text: rest[:length], glued: glued && !endsSentence(rest)}
		if !next.isLiteral() {
			next.text = strings.ToUpper(next.text)
		}
		words, rest, glued = append(words, next), rest[length:], true
	}
	return words, nil
}

// endsWord reports whether punctuation that is followed by this text is a separator.
func endsWord(after string) bool {
	return after == "" || strings.IndexByte(blanks, after[0]) >= 0 || strings.HasPrefix(after, pseudoText)
}

func isSpacing(text string) bool {
	return strings.IndexByte(blanks, text[0]) >= 0 || text[0] == ';' || text[0] == ',' && endsWord(text[1:])
}

func endsSentence(text string) bool { return text[0] == '.' && endsWord(text[1:]) }

// punctuationLength returns the length of the separator that is a word of its own, if the text starts with one.
func punctuationLength(text string) int {
	switch {
	case strings.HasPrefix(text, pseudoText):
		return len(pseudoText)
	case text[0] == '(', text[0] == ')', text[0] == ':', endsSentence(text):
		return 1
	}
	return 0
}

func wordLength(text string) int {
	if length := punctuationLength(text); length > 0 {
		return length
	}
	if isQuote(text[0]) {
		return literalLength(text)
	}
	length := 1
	for length < len(text) && !isQuote(text[length]) && !isSpacing(text[length:]) && punctuationLength(text[length:]) == 0 {
		length++
	}
	return length
}

// literalLength measures a quoted literal, in which a doubled mark stands for one.
func literalLength(text string) int {
	length := 0
	for length < len(text) && text[length] == text[0] {
		length += strings.IndexByte(text[length+1:], text[0]) + 2
	}
	return length
}

// joinGlued makes whole names, pictures and literals of words, once nothing more is to be replaced.
func joinGlued(words []word) []word {
	var joined []word
	for start := 0; start < len(words); {
		var text strings.Builder
		text.WriteString(words[start].text)
		end := start + 1
		for ; end < len(words) && words[end].glued; end++ {
			text.WriteString(words[end].text)
		}
		joined, start = append(joined, word{at: words[start].at, text: text.String()}), end
	}
	return joined
}

// stream hands out words. At its end it gives empty ones, placed on the last line.
type stream struct {
	words []word
	last  textfile.Position
}

func (s *stream) done() bool { return len(s.words) == 0 }

func (s *stream) peek() word {
	if s.done() {
		return word{at: s.last}
	}
	return s.words[0]
}

func (s *stream) next() word {
	w := s.peek()
	if !s.done() {
		s.words, s.last = s.words[1:], w.at
	}
	return w
}

// accept takes the next word if it is one of the given ones.
func (s *stream) accept(choices ...string) bool {
	for _, choice := range choices {
		if s.peek().text == choice {
			s.next()
			return true
		}
	}
	return false
}

// skip takes each of the optional words that comes next, in their order.
func (s *stream) skip(optional ...string) {
	for _, text := range optional {
		s.accept(text)
	}
}

// until takes the words up to and including a closing one, and returns those before it.
func (s *stream) until(closing string) (inner []word, closed bool) {
	for !s.done() {
		if s.accept(closing) {
			return inner, true
		}
		inner = append(inner, s.next())
	}
	return inner, false
}
