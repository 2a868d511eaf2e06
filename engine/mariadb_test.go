//go:build integration

package engine_test

import (
	"cmp"
	"database/sql"
	"errors"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/engine/internal/querygen"
)

// startMariaDB runs a server of its own, which listens on a private socket only.
func startMariaDB(t *testing.T) *sql.DB {
	dir, err := os.MkdirTemp("", "mariadb") //nolint:usetesting // a socket's path must be short
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	account, err := user.Current()
	check(t, err)
	program, err := exec.LookPath("mariadbd")
	if err != nil {
		program = "/usr/sbin/mariadbd"
	}
	socket := filepath.Join(dir, "socket")
	server := exec.Command(program, "--no-defaults", "--skip-networking", "--skip-grant-tables", "--user="+account.Username,
		"--datadir="+dir, "--socket="+socket, "--skip-innodb", "--default-storage-engine=MyISAM", "--sql-mode=NO_UNSIGNED_SUBTRACTION",
		"--character-set-server=utf8mb4", "--collation-server=utf8mb4_nopad_bin", "--skip-character-set-client-handshake",
		// With it, -1 NOT IN (a query of unsigned numbers and NULL) is true, where it should be NULL.
		"--optimizer-switch=materialization=off")
	check(t, os.Mkdir(filepath.Join(dir, "compared"), 0o700))
	check(t, server.Start())
	t.Cleanup(func() {
		check(t, server.Process.Kill())
		_ = server.Wait() // reports the kill
	})
	db, err := sql.Open("mysql", "root@unix("+socket+")/compared")
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	for deadline := time.Now().Add(time.Minute); db.Ping() != nil; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("mariadbd did not start:", db.Ping())
		}
	}
	return db
}

// negativeZero is how MariaDB prints some decimals that are zero.
var negativeZero = regexp.MustCompile(`^-(0(\.0*)?)$`)

func askMariaDB(db *sql.DB, query string) (lines []string, err error) {
	rows, err := db.Query(query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		texts := make([]string, len(values))
		for i, value := range values {
			if columns[i].DatabaseTypeName() == "DECIMAL" {
				value.String = negativeZero.ReplaceAllString(value.String, "$1")
			}
			texts[i] = spell(value.String, !value.Valid)
		}
		lines = append(lines, strings.Join(texts, " | "))
	}
	return lines, rows.Err()
}

func TestAnswersAreThoseOfMariaDB(t *testing.T) {
	const outOfRange = 1690 // MariaDB's integers end at 64 bits
	catalog, generated := generatedCatalog(t, 300, 40)
	session, db := newSession(t, catalog, engine.Options{}), startMariaDB(t)
	for name, table := range generated {
		_, err := db.Exec("CREATE TABLE " + name + " (" + querygen.Columns + ") COLLATE utf8mb4_nopad_bin")
		check(t, err)
		_, err = db.Exec("INSERT INTO " + name + " VALUES (" + strings.Join(table.Rows, "),(") + ")")
		check(t, err)
	}
	all, skipped := querygen.Queries(*seed, cmp.Or(*queries, 4000)), 0
	for _, query := range all {
		want, err := askMariaDB(db, query.SQL)
		if refusal := new(mysql.MySQLError); errors.As(err, &refusal) && refusal.Number == outOfRange {
			skipped++
			continue
		} else if err != nil {
			t.Errorf("%s\nMariaDB: %v", query.SQL, err)
			continue
		}
		got, err := ask(t, session, query.SQL)
		if difference := rowsDiffer(query, got.rows, want); err != nil || difference != "" {
			t.Errorf("%s\nerror %v; %s", query.SQL, err, difference)
		}
	}
	if t.Logf("%d queries compared, %d beyond MariaDB's range", len(all)-skipped, skipped); skipped > len(all)/20 {
		t.Error("too many queries were not compared")
	}
}
