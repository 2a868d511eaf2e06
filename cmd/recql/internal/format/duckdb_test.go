//go:build integration

package format

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/recql/recql/tables"
)

const duckDBPackage = "@duckdb/node-api@1.5.6-r.1"

// queryScript prints the rows of its argument as JSON, with every value as DuckDB's own text.
const queryScript = `
import { DuckDBInstance } from '@duckdb/node-api';
const connection = await (await DuckDBInstance.create()).connect();
const result = await connection.runAndReadAll('SELECT COLUMNS(*)::VARCHAR FROM (' + process.argv[2] + ')');
console.log(JSON.stringify(result.getRows().map(row => row.map(value => value ?? '` + null + `'))));
`

// duckDB is a folder in which DuckDB is installed and finds its files.
type duckDB string

func installDuckDB(t *testing.T) duckDB {
	t.Helper()
	db := duckDB(t.TempDir())
	install := exec.CommandContext(t.Context(), "npm", "install", "--prefix", string(db), "--no-audit", "--no-fund", duckDBPackage)
	if output, err := install.CombinedOutput(); err != nil {
		t.Fatalf("npm install: %v\n%s", err, output)
	}
	db.put(t, "query.mjs", []byte(queryScript))
	return db
}

func (db duckDB) put(t *testing.T, name string, content []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(string(db), name), content, 0o666); err != nil {
		t.Fatal(err)
	}
}

func (db duckDB) expect(t *testing.T, query string, want [][]string) {
	t.Helper()
	node := exec.CommandContext(t.Context(), "node", "query.mjs", query)
	node.Dir, node.Stderr = string(db), t.Output()
	output, err := node.Output()
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	var got [][]string
	if err := json.Unmarshal(output, &got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", query, diff)
	}
}

func TestDuckDBReadsExports(t *testing.T) {
	db := installDuckDB(t)

	t.Run("every type", func(t *testing.T) {
		db.put(t, "types.parquet", render(t, "parquet", Options{}, everyType))
		db.expect(t, `SELECT column_type FROM (DESCRIBE 'types.parquet')`, [][]string{
			{"VARCHAR"}, {"BIGINT"}, {"UBIGINT"}, {"DECIMAL(9,2)"}, {"DECIMAL(18,6)"}, {"DECIMAL(38,4)"},
			{"DOUBLE"}, {"DATE"}, {"TIMESTAMP"}, {"TIMESTAMP"},
		})
		db.expect(t, `SELECT * REPLACE (float::DECIMAL(38,9) AS float, strftime(instant, '%Y-%m-%d %H:%M:%S.%f') AS instant)
			FROM (SELECT * REPLACE (float::VARCHAR AS float) FROM 'types.parquet')`, withFloatsAsDecimals(everyType))
	})

	t.Run("awkward text and names", func(t *testing.T) {
		db.put(t, "text.parquet", render(t, "parquet", Options{}, awkwardText))
		db.expect(t, `SELECT "=name", "a|b", n, N_3, n_2 FROM 'text.parquet'`, awkwardText.rows)
	})

	t.Run("no rows", func(t *testing.T) {
		db.put(t, "empty.parquet", render(t, "parquet", Options{}, result{columns: everyType.columns}))
		db.expect(t, `SELECT count(wide) FROM 'empty.parquet'`, [][]string{{"0"}})
	})

	// DuckDB skips row groups by their least and greatest value, so those must be signed, or unsigned, as the type is.
	t.Run("statistics", func(t *testing.T) {
		for _, condition := range []string{"wide < 0", "wide > 13", "cents < 0", "unsigned > 9223372036854775807", "unsigned = 0", "day < '1970-01-01'", "text = ''"} {
			db.expect(t, "SELECT count(*) FROM 'types.parquet' WHERE "+condition, [][]string{{"1"}})
		}
	})

	t.Run("parts and outgrown dictionaries", func(t *testing.T) {
		r := countingRows(600_000)
		for i := 0; i < len(r.rows); i += 3 {
			r.rows[i][1] = null
		}
		for i, part := range splitParquet(t, r, 3<<20) {
			db.put(t, fmt.Sprintf("part-%d.parquet", i), part)
		}
		db.expect(t, `SELECT count(DISTINCT n), count(text), count_if(text = 'row ' || n), count(DISTINCT filename) > 1 FROM 'part-*.parquet'`,
			[][]string{{"600000", "400000", "400000", "true"}})
	})

	t.Run("NULL and empty text in CSV", func(t *testing.T) {
		r := result{columns: []Column{textColumn("a"), textColumn("b")}, rows: [][]string{{"", null}, {null, "x,\"\ny"}}}
		db.put(t, "text.csv", render(t, "csv", Options{}, r))
		db.expect(t, `SELECT * FROM read_csv('text.csv', header = true, allow_quoted_nulls = false)`, r.rows)
	})
}

// withFloatsAsDecimals gives the floats nine places: DuckDB would print some with an exponent.
func withFloatsAsDecimals(r result) (rows [][]string) {
	i := slices.IndexFunc(r.columns, func(c Column) bool { return c.Type.Kind == tables.Float })
	for _, row := range r.rows {
		row = slices.Clone(row)
		if whole, fraction, _ := strings.Cut(row[i], "."); row[i] != null {
			row[i] = whole + "." + fraction + strings.Repeat("0", 9-len(fraction))
		}
		rows = append(rows, row)
	}
	return rows
}
