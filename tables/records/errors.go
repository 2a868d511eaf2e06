package records

import (
	"fmt"

	"github.com/recql/recql/internal/words"
)

// DamageError says that the place of a record cannot be known.
type DamageError struct {
	Offset int64 // in the file, after any decompression
	Record int64 // 1-based
	Cause  string
	Remedy string
}

func (e *DamageError) Error() string {
	return fmt.Sprintf("record %s, at offset %d: %s\n  %s", words.Commas(e.Record), e.Offset, e.Cause, e.Remedy)
}

// PartialError says that a file ends inside a record.
type PartialError struct {
	Size    int64 // of the content
	Records int64 // that are whole
	Length  int   // of each record, or 0 when they differ
	Offset  int64 // of the incomplete record
	Left    int64 // the bytes from there on
}

// Summary says what is wrong, without the remedy.
func (e *PartialError) Summary() string {
	if e.Length > 0 {
		return fmt.Sprintf("%s is %s of %d plus %s", words.Count(e.Size, "byte"), words.Count(e.Records, "record"), e.Length, words.Count(e.Left, "byte"))
	}
	return fmt.Sprintf("%s is %s plus %s: the record at offset %d runs beyond the end of the file",
		words.Count(e.Size, "byte"), words.Count(e.Records, "record"), words.Count(e.Left, "byte"), e.Offset)
}

func (e *PartialError) Error() string {
	return e.Summary() + "\n  the transfer may have been cut short; to read the whole records, add partial=skip"
}

func (s *splitter) partial() *PartialError {
	err := &PartialError{
		Size:    s.offset + int64(len(s.data)),
		Records: s.records + int64(len(s.batch.Starts)),
		Offset:  s.origin + s.offset + int64(s.at),
		Left:    int64(len(s.data) - s.at),
	}
	if s.Format == Fixed {
		err.Length = s.Length
	}
	return err
}

func (s *splitter) damage(at int, cause string) *DamageError {
	err := &DamageError{
		Offset: s.origin + s.offset + int64(at),
		Record: s.records + int64(len(s.batch.Starts)) + 1,
		Cause:  cause,
		Remedy: fmt.Sprintf("the file is damaged there, or is not recfm=%s; transfer it again in binary", s.Format),
	}
	switch s.Format {
	case Measured:
		err.Remedy = "the file is damaged there, or length_field, length_adjust or lengths does not describe it"
	case Lines:
		err.Remedy = "if the file is not text, leave out recfm=text"
	}
	return err
}

func (s *splitter) foreign(character rune) error {
	err := s.damage(s.at, fmt.Sprintf("the character %U is from another alphabet than the rest of the file", character))
	err.Remedy = "transfer the file in binary, and name its code page with encoding="
	return err
}

func impossibleLength(subject string, length int64) string {
	switch {
	case length == 0:
		return subject + " gives a length of zero"
	case length > MaxLength:
		return fmt.Sprintf("%s gives a length of %s, beyond the limit of %s", subject, words.Commas(length), words.Commas(MaxLength))
	}
	return subject + " gives a length too short to hold itself"
}
