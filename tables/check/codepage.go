package check

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

const (
	// sampledTexts is how many text values are read under each code page.
	sampledTexts = 20_000
	// rareSigns are seldom meant. They are what brackets and letters turn into under the wrong page.
	rareSigns = "¢¬¦¨¤¯´Ý"
	// letterSigns are in the places where national pages have letters.
	letterSigns = "{}[]|\\~^`!$#"
)

// adviseOnEncoding asks whether the text reads better in another code page, and reports whether
// it is in another family altogether.
func (r *Report) adviseOnEncoding(ctx context.Context, file fileReport) bool {
	page, texts := r.sampleTexts(ctx, file.path)
	if page == nil {
		return false
	}
	if other := r.otherFamily(ctx, file, page); other != "" {
		r.advise(true, "%s: the file does not look like the code page given, but like %s\n  leave out encoding", file.path, other)
		return true
	}
	odd := slices.DeleteFunc(slices.Clone(texts), func(raw []byte) bool { return !isOdd(page, raw) })
	if len(odd) == 0 || !page.EBCDIC() {
		return false
	}
	if better := betterPages(texts, odd); len(better) > 0 {
		names := make([]string, len(better))
		for i, other := range better {
			names[i] = other.Name()
		}
		r.advise(false, "%s: the text may be in another code page: %q reads as %q in %s\n  set encoding= to the host's page; these fit best: %s",
			file.path, page.AppendText(nil, odd[0]), better[0].AppendText(nil, odd[0]), names[0], strings.Join(names, ", "))
	}
	return false
}

// betterPages returns the EBCDIC pages in which the odd texts read best, and the others no worse.
func betterPages(texts, odd [][]byte) []*codec.CodePage {
	var better []*codec.CodePage
	best := 0
	for _, name := range codec.CodePageNames() {
		page, _ := codec.LookupCodePage(name)
		if !page.EBCDIC() || cure*countOdd(page, odd) >= len(odd) || cure*countOdd(page, texts) >= len(odd) {
			continue
		}
		switch merit := meritOf(string(page.AppendText(nil, bytes.Join(odd, nil)))); {
		case merit > best:
			better, best = []*codec.CodePage{page}, merit
		case merit == best:
			better = append(better, page)
		}
	}
	return better
}

// meritOf counts the characters that are likely to be meant: letters, euro signs and paired brackets.
func meritOf(text string) int {
	merit := 3*min(strings.Count(text, "["), strings.Count(text, "]")) + 2*strings.Count(text, "€")
	for _, character := range text {
		if unicode.IsLetter(character) {
			merit++
		}
	}
	return merit
}

// otherFamily describes the file if it is plainly ASCII where EBCDIC was given, or the reverse.
func (r *Report) otherFamily(ctx context.Context, file fileReport, given *codec.CodePage) string {
	options := r.table.Options
	options.Encoding = ""
	t, err := tables.NewTable(r.table.Name, r.table.Layout, options)
	if err != nil {
		return ""
	}
	form, ok := formOf(ctx, t, file.path)
	found, _ := codec.LookupCodePage(form.Encoding)
	if !ok || (found != nil && found.EBCDIC()) == given.EBCDIC() {
		return ""
	}
	if !given.EBCDIC() && !r.hasEBCDICText(ctx, file.path) {
		return "" // EBCDIC is only what detection assumes
	}
	return form.Description
}

func (r *Report) hasEBCDICText(ctx context.Context, path string) bool {
	_, texts := r.sampleTexts(ctx, path)
	all := bytes.Join(texts, nil)
	ebcdic := 0
	for _, b := range all {
		if b == 0x40 || b >= 0x80 {
			ebcdic++
		}
	}
	return r.tallies[0].badRows > 0 || 4*ebcdic > 3*len(all)
}

// sampleTexts returns the bytes of the first text values in a file, and its code page.
func (r *Report) sampleTexts(ctx context.Context, path string) (page *codec.CodePage, texts [][]byte) {
	snapshot, _ := r.table.Inspect(ctx, path) // its faults are in the report already
	if snapshot == nil {
		return nil, nil
	}
	defer snapshot.Close()
	_ = eachBlock(ctx, snapshot, func(rows *tables.Rows) bool {
		for i := 0; i < len(rows.Starts) && len(texts) < sampledTexts; i++ {
			for _, c := range r.table.Columns {
				if offset, ok := c.Locate(rows, i); ok && c.Field.Format.Type == codec.Text {
					texts = append(texts, bytes.Clone(rows.Record(i)[offset:][:c.Field.Length]))
				}
			}
		}
		return len(texts) < sampledTexts && rows.Block < retriedBlocks
	})
	return snapshot.Files[0].Dialect.Page, texts
}

func countOdd(page *codec.CodePage, texts [][]byte) (count int) {
	for _, raw := range texts {
		if isOdd(page, raw) {
			count++
		}
	}
	return count
}

// isOdd reports whether text has a rare sign, or a sign in the middle of a word. Binary data is not text.
func isOdd(page *codec.CodePage, raw []byte) bool {
	raw, odd := bytes.TrimRight(raw, "\x00"), false
	for i, b := range raw {
		character := page.Rune(b)
		if unicode.IsControl(character) {
			return false
		}
		inWord := i > 0 && i+1 < len(raw) && unicode.IsLetter(page.Rune(raw[i-1])) && unicode.IsLower(page.Rune(raw[i+1]))
		odd = odd || len(raw) > 2 && strings.ContainsRune(rareSigns, character) ||
			inWord && (strings.ContainsRune(letterSigns, character) || character > unicode.MaxASCII && !unicode.IsLower(character))
	}
	return odd
}
