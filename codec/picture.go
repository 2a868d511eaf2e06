package codec

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Picture is what a COBOL PICTURE string says about an item.
type Picture struct {
	Class PictureClass
	// Length counts character positions, which S, V and P do not take.
	Length int
	// Digits counts the stored digits of a number. Scale is its decimal places or,
	// below zero, its implied trailing zeros.
	Digits, Scale int
	// Signed reports an S.
	Signed bool
}

// PictureClass is the kind of item that a picture describes.
type PictureClass uint8

// The classes of picture.
const (
	TextPicture       PictureClass = iota // X or A, or an external floating-point number
	NumberPicture                         // only 9, S, V and P
	EditedPicture                         // a printed number, such as $$,$$9.99CR
	NationalPicture                       // N
	DoubleBytePicture                     // G
	UTF8Picture                           // U
)

const (
	maxPictureText   = 255
	maxPictureLength = 999_999_999
)

// ParsePicture reads a picture in either letter case. With decimalComma, the comma is
// the decimal point and the period only separates digits.
func ParsePicture(picture string, decimalComma bool) (Picture, error) {
	if len(picture) > maxPictureText {
		return Picture{}, fmt.Errorf("a picture is longer than the limit of %d characters", maxPictureText)
	}
	counts := map[rune]int{}
	var p Picture
	for rest := picture; rest != ""; {
		run, after, ok := nextRun(rest, decimalComma)
		if !ok {
			return Picture{}, fmt.Errorf("picture %q cannot be read from %q on", picture, rest)
		}
		if run.width() > maxPictureLength-p.Length {
			return Picture{}, fmt.Errorf("picture %q has more than %d positions", picture, maxPictureLength)
		}
		counts[run.symbol] += run.count
		p.Length += run.width()
		rest = after
	}
	p.Class, p.Signed = classOf(counts), counts['S'] > 0
	if fault := p.measure(picture, decimalComma, counts); fault != "" {
		return Picture{}, fmt.Errorf("picture %q %s", picture, fault)
	}
	return p, nil
}

func classOf(counts map[rune]int) PictureClass {
	switch {
	case counts['N'] > 0:
		return NationalPicture
	case counts['G'] > 0:
		return DoubleBytePicture
	case counts['U'] > 0:
		return UTF8Picture
	case counts['X']+counts['A']+counts['E'] > 0:
		return TextPicture
	case onlySymbols(counts, "9SVP"):
		return NumberPicture
	}
	return EditedPicture
}

func onlySymbols(counts map[rune]int, allowed string) bool {
	for symbol := range counts {
		if !strings.ContainsRune(allowed, symbol) {
			return false
		}
	}
	return true
}

var classSymbols = [...]string{
	TextPicture:       "XA9B0/",
	NumberPicture:     "9SVP",
	EditedPicture:     "9VPZ*+-$.,B0/CD",
	NationalPicture:   "NB0/",
	DoubleBytePicture: "GB",
	UTF8Picture:       "U",
}

// measure checks the symbols and finds a number's digits and scale. It returns what is wrong, if anything.
func (p *Picture) measure(picture string, decimalComma bool, counts map[rune]int) (fault string) {
	externalFloat := counts['E'] == 1 && counts['9'] > 0 && onlySymbols(counts, "9V.+-E")
	switch {
	case externalFloat:
		return ""
	case !onlySymbols(counts, classSymbols[p.Class]):
		return "mixes symbols that do not go together"
	case p.Class != NumberPicture && p.Class != EditedPicture:
		return ""
	case counts['V']+counts['.'] > 1:
		return "has more than one decimal point"
	case min(counts['+'], 1)+min(counts['-'], 1)+counts['C']+counts['D']+counts['S'] > 1:
		return "has more than one sign"
	case counts['$'] > 1 && counts['+']+counts['-'] > 1:
		return "has two floating symbols"
	case p.Signed && picture[0] != 'S' && picture[0] != 's':
		return "has an S that is not first"
	}
	return p.countDigits(picture, decimalComma)
}

func (p *Picture) countDigits(picture string, decimalComma bool) (fault string) {
	floating := outline(picture, decimalComma).floating
	var floated, inFraction, scaledUp bool
	for run := range pictureRuns(picture, decimalComma) {
		switch {
		case run.symbol == 'V' || run.symbol == '.':
			inFraction = true
		case run.symbol == 'P' && p.Digits == 0:
			inFraction = true
			p.Scale += run.count
		case run.symbol == 'P' && !inFraction:
			scaledUp = true
			p.Scale -= run.count
		case run.symbol == 'P', scaledUp && run.holdsDigits(floating):
			return "has a P that is not at one end of its digits"
		case run.holdsDigits(floating):
			if run.symbol == floating && !floated {
				// The first place of a floating string is kept for the symbol itself.
				floated = true
				run.count--
			}
			p.Digits += run.count
			if inFraction {
				p.Scale += run.count
			}
		}
	}
	if p.Digits == 0 {
		return "has no digits"
	}
	return ""
}

// pictureRun is a symbol and how often it repeats. C and D stand for CR and DB, $ for any
// currency sign, and the period for the decimal point however that is written.
type pictureRun struct {
	symbol rune
	count  int
}

func (r pictureRun) width() int {
	switch r.symbol {
	case 'S', 'V', 'P':
		return 0
	case 'C', 'D':
		return 2 * r.count
	}
	return r.count
}

func (r pictureRun) holdsDigits(floating rune) bool {
	return r.symbol == '9' || r.symbol == 'Z' || r.symbol == '*' || r.symbol == floating
}

// pictureRuns yields the runs of a picture up to the first fault.
func pictureRuns(picture string, decimalComma bool) func(yield func(pictureRun) bool) {
	return func(yield func(pictureRun) bool) {
		for picture != "" {
			run, rest, ok := nextRun(picture, decimalComma)
			if !ok || !yield(run) {
				return
			}
			picture = rest
		}
	}
}

func nextRun(picture string, decimalComma bool) (run pictureRun, rest string, ok bool) {
	symbol, size := utf8.DecodeRuneInString(picture)
	symbol, rest = swapPoint(unicode.ToUpper(symbol), decimalComma), picture[size:]
	switch symbol {
	case 'C', 'D':
		ok = len(picture) >= 2 && (strings.EqualFold(picture[:2], "CR") || strings.EqualFold(picture[:2], "DB"))
		return pictureRun{symbol, 1}, picture[min(2, len(picture)):], ok
	case '9', 'S', 'V', 'P', 'Z', '*', '+', '-', '$', '.', ',', 'B', '0', '/', 'X', 'A', 'E', 'N', 'G', 'U':
	default:
		if !unicode.Is(unicode.Sc, symbol) {
			return run, rest, false
		}
		symbol = '$'
	}
	if !strings.HasPrefix(rest, "(") {
		return pictureRun{symbol, 1}, rest, true
	}
	digits, rest, closed := strings.Cut(rest[1:], ")")
	count := 0
	for _, digit := range []byte(digits) {
		if digit < '0' || digit > '9' || count > maxPictureLength/10 {
			return run, rest, false
		}
		count = count*10 + int(digit-'0')
	}
	return pictureRun{symbol, count}, rest, closed && count > 0
}

// swapPoint exchanges period and comma where the comma is the decimal point.
func swapPoint(character rune, decimalComma bool) rune {
	switch {
	case decimalComma && character == '.':
		return ','
	case decimalComma && character == ',':
		return '.'
	}
	return character
}

// pictureOutline is what must be known of a whole edited picture to read any part of it.
type pictureOutline struct {
	length int
	// floating is the one of +, - and $ that repeats, and so stands for digits too.
	floating rune
	// fill replaces leading zeros.
	fill rune
	// suppressesZero reports that no digit must be printed, so that zero is all fill.
	suppressesZero bool
}

func outline(picture string, decimalComma bool) pictureOutline {
	o := pictureOutline{fill: ' ', suppressesZero: true}
	var signs, currencies int
	for run := range pictureRuns(picture, decimalComma) {
		o.length += run.width()
		switch run.symbol {
		case '9':
			o.suppressesZero = false
		case '*':
			o.fill = '*'
		case '+', '-':
			if signs += run.count; signs > 1 {
				o.floating = run.symbol
			}
		case '$':
			if currencies += run.count; currencies > 1 {
				o.floating = '$'
			}
		}
	}
	return o
}
