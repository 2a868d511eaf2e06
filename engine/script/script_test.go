package script

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var splitCases = []struct {
	name, text string
	want       []string // line, marks, source and parameters
	open       bool
}{
	{name: "nothing", text: " \n;; -- only a comment"},
	{name: "no last semicolon", text: "SELECT 1;\n\nSELECT\n2", want: []string{"1 SELECT 1", "3 SELECT\n2"}, open: true},
	{name: "comments around", text: "-- a; it's\n/* b;\n*/ SELECT 1 # c;\n;", want: []string{"3 SELECT 1"}},
	{name: "quotes", text: "SELECT ';', \";\", `;`, 'it''s;', 'it\\'s;';", want: []string{"1 SELECT ';', \";\", `;`, 'it''s;', 'it\\'s;'"}},
	{name: "odd names", text: "SELECT 1STVOL, DEDV$, Größe;SELECT 2;", want: []string{"1 SELECT 1STVOL, DEDV$, Größe", "1 SELECT 2"}},
	{name: "version comment", text: "/*!40101 SET a=1; */;/*!*/;", want: []string{"1 /*!40101 SET a=1; */", "1 /*!*/"}},
	{name: "faulty hex", text: "SELECT X'C1 ;';SELECT b'2';", want: []string{"1 SELECT X'C1 ;'", "1 SELECT b'2'"}},
	{name: "system variable", text: "SELECT @@a';';", want: []string{"1 SELECT @@a';'"}},
	{name: "vertical", text: "SELECT 1\\GSELECT '\\G'\\g", want: []string{"1 vertical SELECT 1", "1 SELECT '\\G'"}},
	{
		name: "parameters", text: "SELECT :b, ':no', :a, :b, ?, @v:=1 /* :no */;",
		want: []string{"1 SELECT :b, ':no', :a, :b, ?, @v:=1 [a b]"},
	},
	{
		name: "commands", text: ".attach t=it's.dat\nSELECT t\n.a;\n  \\d t;\n",
		want: []string{"1 command .attach t=it's.dat", "2 SELECT t\n.a", "4 command \\d t"},
	},
	{name: "open string", text: "SELECT 'a;\n", want: []string{"1 SELECT 'a;\n"}, open: true},
	{name: "open comment", text: "SELECT 1; /* a;", want: []string{"1 SELECT 1", "1 /* a;"}, open: true},
	{
		name: "string longer than the tokenizer's buffer", text: "SELECT '" + strings.Repeat("a;", 5000) + "';\nSELECT 2;",
		want: []string{"1 SELECT '" + strings.Repeat("a;", 5000) + "'", "2 SELECT 2"},
	},
}

func TestSplit(t *testing.T) {
	for _, c := range splitCases {
		t.Run(c.name, func(t *testing.T) {
			statements, complete := Split(c.text)
			var got []string
			for _, statement := range statements {
				got = append(got, describe(statement))
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Error(diff)
			}
			if complete == c.open {
				t.Errorf("complete = %v", complete)
			}
		})
	}
}

func describe(s Statement) string {
	text := fmt.Sprint(s.Line, " ")
	if s.Vertical {
		text += "vertical "
	}
	if s.Command {
		text += "command "
	}
	text += s.Source
	if len(s.Parameters) > 0 {
		text += fmt.Sprint(" ", s.Parameters)
	}
	return text
}

const savedQuery = `-- Title: Held files: by owner
-- Lists them,
/* oldest first.
 * param: owner
 */
-- param: class = 0001  -- keeps its zeros
-- param: :quoted = 'it''s -- here'
-- param: empty =
-- param: blank =   -- all of them
-- param: as_of = today
-- param: word = 'today'
SELECT :OWNER, :class, :quoted, :empty, :blank, :as_of, :word, :extra;
-- title: not in the header
`

func TestHeader(t *testing.T) {
	got, err := Parse(savedQuery)
	if err != nil {
		t.Fatal(err)
	}
	want := &Script{
		Title:       "Held files: by owner",
		Description: "Lists them, oldest first.",
		Parameters: []Parameter{
			{Name: "owner"},
			{Name: "class", Default: "0001", Help: "keeps its zeros"},
			{Name: "quoted", Default: "'it''s -- here'"},
			{Name: "empty", Default: "''"},
			{Name: "blank", Default: "''", Help: "all of them"},
			{Name: "as_of", Default: "today"},
			{Name: "word", Default: "'today'"},
			{Name: "extra"},
		},
		Statements: got.Statements,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestBind(t *testing.T) {
	s, err := Parse(savedQuery)
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2024, 3, 9, 23, 59, 0, 0, time.UTC)
	got, err := s.Bind(s.Statements[0], map[string]string{"Owner": "x' OR 1", "extra": "", "unused": "1"}, now)
	want := map[string]string{
		"OWNER": "x' OR 1", "class": "0001", "quoted": "it's -- here", "empty": "", "blank": "",
		"as_of": "2024-03-09", "word": "today", "extra": "",
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if _, err := s.Bind(s.Statements[0], nil, now); err == nil || !strings.Contains(err.Error(), ":OWNER") {
		t.Errorf("without a value: %v", err)
	}
}

func TestDateParameterTakesOnlyDates(t *testing.T) {
	s, err := Parse("-- param: day = 2020-01-01\nSELECT :day")
	if err != nil {
		t.Fatal(err)
	}
	for given, want := range map[string]string{
		"2024-02-29": "2024-02-29", "Today": "2024-03-09", "2024-02-29 12:00:00": "2024-02-29 12:00:00",
		"2023-02-29": "", "31.12.2025": "", "": "",
	} {
		values, err := s.Bind(s.Statements[0], map[string]string{"day": given}, time.Date(2024, 3, 9, 0, 0, 0, 0, time.UTC))
		if values["day"] != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %v, %v", given, values, err)
		}
	}
}

func TestFaultyHeader(t *testing.T) {
	for _, line := range []string{"param:", "param: two words", "param: b = 'open", "param: 1st = 1", "param: A = 2"} {
		_, err := Parse("-- param: a\n\n-- " + line + "\nSELECT 1")
		if fault := new(Error); !errors.As(err, &fault) || fault.Line != 3 {
			t.Errorf("%q: got %v, want an error on line 3", line, err)
		}
	}
}

func FuzzScript(f *testing.F) {
	f.Add(savedQuery)
	for _, c := range splitCases {
		f.Add(c.text[:min(len(c.text), 200)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkTokensCover(t, text)
		s, err := Parse(text)
		if err != nil {
			return
		}
		lines := strings.SplitAfter(text, "\n")
		for _, statement := range s.Statements {
			if statement.Source == "" || !strings.Contains(strings.Join(lines[statement.Line-1:], ""), statement.Source) {
				t.Fatalf("%+v is not at its line", statement)
			}
			if again, _ := Split(statement.Source); len(again) != 1 {
				t.Fatalf("%q splits again, into %+v", statement.Source, again)
			}
			if values, err := s.Bind(statement, nil, time.Time{}); err == nil && len(values) != len(statement.Parameters) {
				t.Fatalf("%+v got the values %v", statement, values)
			}
		}
	})
}

func checkTokensCover(t *testing.T, text string) {
	end := 0
	for _, token := range append(Tokens(text), Token{Offset: len(text)}) {
		if strings.Trim(text[end:token.Offset], " \t\r\n\u00A0") != "" || !strings.HasPrefix(text[token.Offset:], token.Source) {
			t.Fatalf("text is lost before %+v", token)
		}
		end = token.end()
	}
}
