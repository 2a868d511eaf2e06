package metadata

import "testing"

var respellings = map[string]string{
	"set @`a.b` = '@`c`', @'d' = 1":              "set @a_x2e_b = '@`c`', @d = 1",
	"/*!100100 SET @@MAX_STATEMENT_TIME=0 */":    "COMMIT",
	"/*!40101 SET NAMES utf8 */":                 "/*!40101 SET NAMES utf8 */",
	"/* tool */ show\nstorage  engines":          "SHOW ENGINES",
	"SHOW FULL COLUMNS IN t":                     "SHOW FULL COLUMNS FROM t",
	"describe t `COST`;":                         "SHOW COLUMNS FROM t LIKE 'COST'",
	"SELECT 'SHOW SCHEMAS', @n := @n + 1 FROM t": "SELECT 'SHOW SCHEMAS', @n := @n + 1 FROM t",

	"SELECT a, IF(b, @dt:=1, @dt:=2) AS c,@tol:=CAST(@dt AS SIGNED) AS d, @tol, '@dt' FROM INFORMATION_SCHEMA.COLUMNS": "" +
		"SELECT a, IF(b, 1, 2) AS c,CAST(( IF(b, 1, 2) ) AS SIGNED) AS d, (CAST(( IF(b, 1, 2) ) AS SIGNED) ), '@dt' FROM INFORMATION_SCHEMA.COLUMNS",
}

func TestRespell(t *testing.T) {
	for text, want := range respellings {
		if got := Respell(text); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func FuzzRespell(f *testing.F) {
	for text := range respellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got := Respell(text); len(got) > 2*maxInlinedBytes+10*len(text) {
			t.Errorf("%d bytes grew to %d", len(text), len(got))
		}
	})
}
