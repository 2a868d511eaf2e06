package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// sizeFlag is a number of bytes, written like 512MB or 1.5G. Each unit is 1024 of the last.
type sizeFlag struct {
	bytes int64
	given bool
}

func (s *sizeFlag) Type() string { return "SIZE" }

func (s *sizeFlag) String() string {
	if !s.given {
		return ""
	}
	return strconv.FormatInt(s.bytes, 10)
}

func (s *sizeFlag) Set(text string) error {
	number, unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "IB"), "B"), 1.0
	for i, letter := range []string{"K", "M", "G", "T"} {
		if rest, found := strings.CutSuffix(number, letter); found {
			number, unit = rest, math.Pow(1024, float64(i+1))
			break
		}
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := value * unit; err == nil && bytes >= 0 && bytes < math.MaxInt64 {
		s.bytes, s.given = int64(math.Ceil(bytes)), true
		return nil
	}
	return errors.New("write a size such as 500MB or 2GB")
}
