package vendorpage

import (
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

var (
	typography = strings.NewReplacer("‘", "'", "’", "'", "–", "-", "—", "-", "\u00a0", " ", "•", "\n", "·", "\n", "■", "\n",
		"<br>", "\n", "<br/>", "\n", "<br />", "\n")
	bullet = regexp.MustCompile(`^\s*([-*o]\s+)?`)
	// introduction is the phrase before a list of values.
	introduction = regexp.MustCompile(`(?i)\b((literal|possible|valid) )?values( for \S+ work field| are| include)?\s*:`)
	// quotedCode is X'80', C'A' or 'A' before its label. Within a line it needs a mark after it.
	quotedCode = regexp.MustCompile(`(?m)^([XxCc]?'[^'\n]*')(?: *[-=:] *| +)|[ :,;]([XxCc]?'[^'\n]*') *[-=:] *`)
	// bareCode is a code with no quotes, which counts only after an introduction.
	bareCode = regexp.MustCompile(`(?m)^([A-Z0-9*]+) *[-=:] *|[ ,;]([A-Z0-9*]+) *= *`)
)

// describe sets a field's meaning and labels, from its description and the text below its row.
func describe(field *tables.Field, description string, below []string) {
	lines := textLines(description)
	meaning := strings.Join(lines, "\n")
	introduced := introduction.MatchString(meaning)
	for _, line := range textLines(strings.Join(below, "\n")) {
		// Whatever else follows the row is prose about the table.
		if introduction.MatchString(line) || startsWith(quotedCode, line) || introduced && startsWith(bareCode, line) {
			lines, introduced = append(lines, line), introduced || introduction.MatchString(line)
		}
	}
	text := strings.Join(lines, "\n")
	listStart := len(text)
	if found := introduction.FindStringIndex(text); found != nil {
		listStart = found[0]
		list := strings.TrimSpace(text[found[1]:])
		if field.Labels = labels(field, quotedCode, list); field.Labels == nil {
			field.Labels = labels(field, bareCode, list)
		}
	} else if field.Labels = labels(field, quotedCode, text); field.Labels != nil {
		listStart = quotedCode.FindStringIndex(text)[0]
	}
	if field.Labels != nil || strings.HasSuffix(text, ":") {
		meaning = strings.TrimRight(meaning[:min(len(meaning), listStart)], ".: \n")
	}
	field.Meaning, field.LabelBits = tidy(meaning), listsFlags(field)
}

func textLines(text string) []string {
	var lines []string
	for line := range strings.SplitSeq(typography.Replace(text), "\n") {
		if line = strings.TrimSpace(bullet.ReplaceAllString(line, "")); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func startsWith(pattern *regexp.Regexp, text string) bool {
	found := pattern.FindStringIndex(text)
	return found != nil && found[0] == 0
}

// labels reads a list in which each code's label runs up to the next code. Of two equal codes the first holds.
func labels(field *tables.Field, codes *regexp.Regexp, list string) []tables.Label {
	var found []tables.Label
	seen := map[string]bool{}
	matches := codes.FindAllStringSubmatchIndex(list, -1)
	for i, match := range matches {
		end := len(list)
		if i+1 < len(matches) {
			end = matches[i+1][0]
		}
		code, fits := codeOf(field, string(codes.ExpandString(nil, "$1$2", list, match)))
		if text := labelText(list[match[1]:end]); fits && text != "" && !seen[code] {
			seen[code], found = true, append(found, tables.Label{Code: code, Text: text})
		}
	}
	return found
}

func labelText(text string) string {
	text = strings.TrimRight(tidy(text), ",;")
	if quoted, ok := strings.CutPrefix(text, "'"); ok && strings.Contains(quoted, "'") {
		return strings.TrimSpace(quoted[:strings.LastIndexByte(quoted, '\'')])
	}
	return text
}

// codeOf returns a listed code as a layout spells it, and whether the field could hold it.
func codeOf(field *tables.Field, written string) (code string, fits bool) {
	prefix, code, quoted := strings.Cut(strings.TrimSuffix(written, "'"), "'")
	if !quoted {
		prefix, code = "", written
	}
	rawBytes := field.Format.Type == codec.Bits || field.Format.Type == codec.Hex
	switch {
	case strings.EqualFold(prefix, "X"), rawBytes && prefix == "" && len(code) == 2*field.Length:
		fits = len(code) == 2*field.Length || len(code) < 2*field.Length && len(code)%2 == 0 && field.Format.IsBinary()
		code = strings.ToUpper(code)
		return "X'" + code + "'", fits && code != "" && strings.Trim(code, "0123456789ABCDEF") == ""
	case field.Format.IsText():
		code = strings.TrimRight(code, " ")
		return code, len([]rune(code)) <= field.Length
	}
	value, err := strconv.ParseInt(strings.TrimSpace(code), 10, 64)
	return strconv.FormatInt(value, 10), err == nil
}

// listsFlags tells flags from codes in a BIT field: flags are listed one bit at a time.
func listsFlags(field *tables.Field) bool {
	return field.Format.Type == codec.Bits && field.Labels != nil && !slices.ContainsFunc(field.Labels, func(label tables.Label) bool {
		value, _ := strconv.ParseUint(strings.NewReplacer("X'", "0x", "'", "").Replace(label.Code), 0, 64)
		return bits.OnesCount64(value) > 1
	})
}
