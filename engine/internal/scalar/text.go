package scalar

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine/internal/exact"
)

// maxTextBytes is the longest text that a function makes out of a shorter one.
const maxTextBytes = 64 << 20

var textFunctions = map[string]definition{
	"left":        {"ti", part(func(text []rune, count int) []rune { return text[:count] })},
	"right":       {"ti", part(func(text []rune, count int) []rune { return text[len(text)-count:] })},
	"lpad":        fallible("tit", types.LongText, func(v []any) (any, error) { return pad(v, true) }),
	"rpad":        fallible("tit", types.LongText, func(v []any) (any, error) { return pad(v, false) }),
	"repeat":      fallible("ti", types.LongText, func(v []any) (any, error) { return repeat(exact.String(v[0]), integer(v[1])) }),
	"space":       fallible("i", types.LongText, func(v []any) (any, error) { return repeat(" ", integer(v[0])) }),
	"replace":     fallible("ttt", types.LongText, replace),
	"insert":      simple("tiit", types.LongText, insert),
	"locate":      simple("tt i", types.Int32, locate),
	"instr":       simple("tt", types.Int32, func(v []any) any { return locate([]any{v[1], v[0]}) }),
	"strcmp":      simple("tt", types.Int8, func(v []any) any { return int64(exact.Order(v[0], v[1])) }),
	"format":      simple("ni", types.LongText, format),
	"regexp_like": {"tt t", regexpLike},
	"ltrim":       {"t", trimBlanks(Leading)},
	"rtrim":       {"t", trimBlanks(Trailing)},

	"concat": {signature: "t*"}, "concat_ws": {signature: "tt*"}, "elt": {signature: "it*"},
	"upper": {signature: "t"}, "ucase": {signature: "t"}, "lower": {signature: "t"}, "lcase": {signature: "t"},
	"length": {signature: "t"}, "octet_length": {signature: "t"}, "bit_length": {signature: "t"},
	"char_length": {signature: "t"}, "character_length": {signature: "t"}, "ascii": {signature: "t"}, "ord": {signature: "t"},
	"substring": {signature: "ti i"}, "substr": {signature: "ti i"}, "mid": {signature: "ti i"}, "substring_index": {signature: "tti"},
	"reverse": {signature: "t"}, "find_in_set": {signature: "tt"},
	"md5": {signature: "t"}, "sha": {signature: "t"}, "sha1": {signature: "t"}, "sha2": {signature: "ti"}, "crc32": {signature: "t"},
	"quote": {signature: "t"}, "soundex": {signature: "t"}, "to_base64": {signature: "t"}, "unhex": {signature: "t"},
	"regexp_replace": {signature: "ttt iit"}, "regexp_substr": {signature: "tt iit"}, "regexp_instr": {signature: "tt iiit"},
}

// part defines LEFT or RIGHT, whose type has the length that a constant gives it.
func part(take func(text []rune, count int) []rune) builder {
	return func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
		length := exact.TextLength(ctx, args[0].Type(ctx))
		if count, _ := exact.Constant(args[1]); count != nil {
			length = min(length, integer(count))
		}
		return simple("", exact.TextType(length), func(values []any) any {
			text := []rune(exact.String(values[0]))
			return string(take(text, int(max(min(integer(values[1]), int64(len(text))), 0))))
		}).build(ctx, args)
	}
}

func tooLong() error {
	return exact.Errorf(mysql.ERDataTooLong, "a function would make text of more than %d MiB", maxTextBytes>>20)
}

func repeat(text string, count int64) (string, error) {
	if text == "" || count < 1 {
		return "", nil
	}
	if count > int64(maxTextBytes/len(text)) {
		return "", tooLong()
	}
	return strings.Repeat(text, int(count)), nil
}

func pad(values []any, before bool) (any, error) {
	text, length, filler := []rune(exact.String(values[0])), integer(values[1]), exact.String(values[2])
	missing := length - int64(len(text))
	switch {
	case length < 0, missing > 0 && filler == "":
		return nil, nil
	case missing <= 0:
		return string(text[:length]), nil
	}
	period := int64(utf8.RuneCountInString(filler))
	padding, err := repeat(filler, missing/period)
	if padding += string([]rune(filler)[:missing%period]); before {
		return padding + string(text), err
	}
	return string(text) + padding, err
}

func replace(values []any) (any, error) {
	text, old, replacement := exact.String(values[0]), exact.String(values[1]), exact.String(values[2])
	if old == "" {
		return text, nil
	}
	if strings.Count(text, old)*(len(replacement)-len(old)) > maxTextBytes-min(len(text), maxTextBytes) {
		return nil, tooLong()
	}
	return strings.ReplaceAll(text, old, replacement), nil
}

func insert(values []any) any {
	text, position, length := []rune(exact.String(values[0])), integer(values[1]), integer(values[2])
	if position < 1 || position > int64(len(text)) {
		return string(text)
	}
	rest := text[position-1:]
	if length < 0 || length > int64(len(rest)) {
		length = int64(len(rest))
	}
	return string(text[:position-1]) + exact.String(values[3]) + string(rest[length:])
}

func locate(values []any) any {
	text, start := []rune(exact.String(values[1])), int64(1)
	if len(values) > 2 {
		start = integer(values[2])
	}
	if start < 1 || start > int64(len(text))+1 {
		return int64(0)
	}
	before, _, found := strings.Cut(string(text[start-1:]), exact.String(values[0]))
	if !found {
		return int64(0)
	}
	return start + int64(utf8.RuneCountInString(before))
}

func format(values []any) any {
	places := int(max(min(integer(values[1]), types.DecimalTypeMaxScale), 0))
	number := values[0]
	if f, ok := number.(float64); ok {
		number = roundFloat(f, places, math.RoundToEven)
	}
	text := []byte(exact.String(exact.Rescale(exact.Decimal(number), places, exact.HalfUp)))
	point := len(text)
	if places > 0 {
		point -= places + 1
	}
	for at := point - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = slices.Insert(text, at, ',')
	}
	return string(text)
}

// regexpLike keeps the last pattern compiled. Unlike the library's, it is safe for concurrent use.
func regexpLike(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	const errorBadPattern = 3685
	var last atomic.Pointer[regexp.Regexp]
	return fallible("", types.Boolean, func(values []any) (any, error) {
		pattern := exact.String(values[1])
		if len(values) > 2 {
			flags := strings.NewReplacer("c", "(?-i)", "i", "(?i)", "m", "(?m)", "n", "(?s)", "u", "")
			if strings.Trim(exact.String(values[2]), "cimnu") != "" {
				return nil, exact.Errorf(errorBadPattern, "the match type of REGEXP_LIKE is made of the letters c, i, m, n and u")
			}
			pattern = flags.Replace(exact.String(values[2])) + pattern
		}
		compiled := last.Load()
		if compiled == nil || compiled.String() != pattern {
			var err error
			if compiled, err = regexp.Compile(pattern); err != nil {
				return nil, exact.Errorf(errorBadPattern, "%v", err)
			}
			last.Store(compiled)
		}
		return compiled.MatchString(exact.String(values[0])), nil
	}).build(ctx, args)
}
