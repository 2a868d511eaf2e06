package copybook

import (
	"regexp"
	"slices"
	"strings"
)

var (
	dataHeader      = regexp.MustCompile(`(?i)^\s*DATA\s+DIVISION\s*\.`)
	procedureHeader = regexp.MustCompile(`(?i)^\s*PROCEDURE\s+DIVISION\b`)
	decimalClause   = regexp.MustCompile(`(?i)DECIMAL-POINT\s+(IS\s+)?COMMA`)
)

// dataDivision returns the lines of a whole program that bear on its data. A copybook is returned as it is.
func dataDivision(lines []sourceLine) []sourceLine {
	find := func(lines []sourceLine, pattern *regexp.Regexp) int {
		return slices.IndexFunc(lines, func(line sourceLine) bool { return pattern.Match(line.text) })
	}
	if end := find(lines, procedureHeader); end >= 0 {
		lines = lines[:end]
	}
	start := max(0, find(lines, dataHeader))
	if clause := find(lines[:start], decimalClause); clause >= 0 {
		start--
		lines[start] = sourceLine{at: lines[clause].at, text: []byte("DECIMAL-POINT IS COMMA.")}
	}
	return lines[start:]
}

// skipStatement passes over a sentence that describes no data, and reports whether it did.
func (p *parser) skipStatement() (bool, error) {
	first := p.peek()
	switch {
	case p.accept(period, "SPECIAL-NAMES"):
	case p.accept("DECIMAL-POINT"):
		p.accept("IS")
		p.decimalComma = p.accept("COMMA")
	case p.accept("FD", "SD", "DATA", "FILE", "WORKING-STORAGE", "LOCAL-STORAGE", "LINKAGE"):
		p.until(period)
	case p.accept("EXEC"):
		inner, closed := p.until("END-EXEC")
		if !closed || len(inner) > 1 && inner[1].text == "INCLUDE" {
			return false, first.at.Errorf("this EXEC statement cannot be read\n  write COPY for INCLUDE, and end others with END-EXEC")
		}
	case strings.HasPrefix(first.text, ">>"):
		return false, first.at.Errorf("the directive %s is not supported\n  keep only the lines that apply to the file", first.text)
	default:
		return false, nil
	}
	return true, nil
}
