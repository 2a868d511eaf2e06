//go:build integration

package server

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/tables"
)

// These tests need Debian's mariadb-server and mariadb-plugin-spider.

// mariaDB is a private server with no port, and an empty database recql.
type mariaDB struct {
	t      *testing.T
	socket string
}

func startMariaDB(t *testing.T) mariaDB {
	t.Helper()
	// A socket's path is limited to about 100 bytes, which t.TempDir may exceed.
	dir, err := os.MkdirTemp("", "recql") //nolint:usetesting // see above
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	self, err := user.Current()
	must(t, err)
	common := []string{"--no-defaults", "--datadir=" + filepath.Join(dir, "data"), "--user=" + self.Username, "--innodb-log-file-size=4M"}
	runProgram(t, nil, "mariadb-install-db", append(common, "--auth-root-authentication-method=normal", "--skip-test-db")...)
	m := mariaDB{t: t, socket: filepath.Join(dir, "socket")}
	process := exec.Command("/usr/sbin/mariadbd", append(common, "--skip-networking", "--socket="+m.socket)...)
	must(t, process.Start())
	t.Cleanup(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	eventually(t, "MariaDB has started", func() bool {
		_, err := os.Stat(m.socket)
		return err == nil && m.command("CREATE DATABASE recql").Run() == nil
	})
	return m
}

func (m mariaDB) command(script string, arguments ...string) *exec.Cmd {
	login := []string{"--no-defaults", "--default-character-set=utf8mb4", "-uroot", "-S" + m.socket, "-N", "-e", script}
	return exec.CommandContext(m.t.Context(), "mariadb", append(login, arguments...)...)
}

func (m mariaDB) try(script string) (string, error) {
	output, err := m.command(script, "recql").CombinedOutput()
	return strings.ReplaceAll(string(output), "\t", "|"), err
}

func (m mariaDB) run(script string) string {
	m.t.Helper()
	output, err := m.try(script)
	if err != nil {
		m.t.Fatalf("%.200s: %v\n%s", script, err, output)
	}
	return output
}

// spiderRecipe is the one in docs/sharding.md.
const spiderRecipe = `
	INSTALL SONAME 'ha_spider';
	CREATE SERVER east FOREIGN DATA WRAPPER mysql OPTIONS (HOST '127.0.0.1', PORT %s, DATABASE 'recql', USER 'spider', PASSWORD 'secret');
	CREATE SERVER west FOREIGN DATA WRAPPER mysql OPTIONS (HOST '127.0.0.1', PORT %s, DATABASE 'recql', USER 'spider', PASSWORD 'secret');
	CREATE TABLE vmlmastr (SHARD INT, SDBUSER VARCHAR(8), SDBRECNO BIGINT)
	  ENGINE=Spider DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin COMMENT='wrapper "mysql", table "spool_shard"'
	  PARTITION BY LIST (SHARD) (
	    PARTITION east VALUES IN (1) COMMENT='srv "east"',
	    PARTITION west VALUES IN (2) COMMENT='srv "west"');`

func startShard(t *testing.T, number int, records string) *site {
	view := tables.View{Name: "spool_shard", SQL: fmt.Sprintf("SELECT %d AS SHARD, t.* FROM vmlmastr t", number)}
	shard := startWith(t, "[accounts.spider]\npassword_hash = '%s'\ntables = ['spool_shard']", engine.Options{Strict: true}, view)
	writeFile(t, shard.path("vmlmastr.dat"), records)
	return shard
}

func TestTwoShardsBehindSpider(t *testing.T) {
	east, west := startShard(t, 1, spool(0, 5000)), startShard(t, 2, spool(5000, spoolFiles))
	whole, front := start(t, "").connect("root"), startMariaDB(t)
	front.run(fmt.Sprintf(spiderRecipe, east.port(), west.port()))
	if got := front.run(headline + " ORDER BY 1"); got != headlineRows() {
		t.Errorf("the headline query gives\n%s", got)
	}

	// Each query, with how many rows the west shard sends for it.
	for query, sent := range map[string]int{
		headline + " ORDER BY 2 DESC LIMIT 2":                                                 spoolOwners,
		headline + " HAVING SUM(SDBRECNO) > 28571002857 ORDER BY 1":                           spoolOwners,
		"SELECT COUNT(*), MIN(SDBRECNO), MAX(SDBUSER) FROM vmlmastr":                          1,
		"SELECT SDBRECNO % 3, COUNT(*) FROM vmlmastr GROUP BY 1 ORDER BY 1":                   3,
		"SELECT DISTINCT SDBUSER FROM vmlmastr ORDER BY 1":                                    spoolOwners,
		"SELECT SDBRECNO FROM vmlmastr ORDER BY 1 DESC LIMIT 2":                               2,
		"SELECT SDBUSER FROM vmlmastr WHERE SDBUSER = 'u1'":                                   0,
		"SELECT SDBUSER FROM vmlmastr WHERE SDBRECNO BETWEEN 4999001 AND 5001001":             2,
		"SELECT SDBUSER FROM vmlmastr WHERE SDBUSER IN ('U8', 'u2') OR SDBRECNO < 5":          0,
		"SELECT SDBUSER FROM vmlmastr WHERE SDBUSER LIKE 'u%' OR SDBUSER IS NULL":             0,
		"SELECT SDBUSER FROM vmlmastr WHERE NOT SDBRECNO & 1":                                 0,
		"SELECT SUM(SDBRECNO), COUNT(*) FROM vmlmastr WHERE SDBRECNO < 3000":                  1,
		"SELECT SDBUSER, AVG(SDBRECNO) FROM vmlmastr GROUP BY 1 ORDER BY 1":                   spoolFiles - 5000,
		"SELECT COUNT(DISTINCT SDBUSER) FROM vmlmastr":                                        spoolFiles - 5000,
		"SELECT SDBUSER, SUM(SDBRECNO) / COUNT(SDBRECNO) FROM vmlmastr GROUP BY 1 ORDER BY 1": spoolOwners,
	} {
		logged := len(west.logText())
		if got, want := front.run(query), whole.ask(query); got != want {
			t.Errorf("%s\ngot:\n%s\nwant:\n%s", query, got, want)
		}
		sentRows := regexp.MustCompile(fmt.Sprintf(`"sql":"select [^"]*","ms":[\d.]+,"rows":%d,`, sent))
		if log := west.logText()[logged:]; !sentRows.MatchString(log) {
			t.Errorf("%s\ndid not take %d rows from the shard:\n%s", query, sent, log)
		}
	}
	west.wantNoFailures()

	must(t, os.Remove(west.path("vmlmastr.dat")))
	if got, err := front.try(headline); err == nil {
		t.Errorf("with a shard's file gone:\n%s", got)
	}
	west.stop()
	if got, err := front.try(headline); err == nil || !strings.Contains(got, "ERROR 1429") {
		t.Errorf("with a shard down: %v\n%s", err, got)
	}
	if got := front.run("SELECT COUNT(*) FROM vmlmastr WHERE SHARD = 1"); got != "5000\n" {
		t.Errorf("the shard that is up has %s", got)
	}
}
