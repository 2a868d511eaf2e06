package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

const everything = "SELECT * FROM vmlmastr"

// compareOutput times whole rows on their way out: to files' formats, and over the wire.
func (b *bench) compareOutput() error {
	parquet, err := b.export("everything.parquet", everything)
	if err != nil {
		return err
	}
	if err := b.exec(b.duck.loaded, "CREATE TABLE everything AS FROM "+quote(parquet)); err != nil {
		return err
	}
	heading("Output", "What", "recql", "Peer", "Ratio", "Input, MB/s", "Peak memory, MB")
	for _, format := range []string{"csv", "parquet"} {
		if err := b.compareExport(format); err != nil {
			return err
		}
	}
	return b.compareWire(min(b.records, 1_000_000))
}

// compareExport has both write to the null device, so that the disk plays no part.
func (b *bench) compareExport(format string) error {
	var peak float64
	t, err := timedCold(3,
		func() error {
			cmd := exec.CommandContext(b.ctx, b.binary, "-d", b.path("data"), "--format", format, "-e", everything)
			if err := cmd.Start(); err != nil {
				return err
			}
			ended := make(chan error)
			go func() { ended <- cmd.Wait() }()
			for {
				select {
				case err := <-ended:
					return err
				case <-time.After(20 * time.Millisecond):
					memory, _ := megabytes(cmd) // fails once the process has ended
					peak = max(peak, memory)
				}
			}
		},
		func() error {
			return b.exec(b.duck.loaded, fmt.Sprintf("COPY everything TO %s (FORMAT %s, USE_TMP_FILE false)", quote(os.DevNull), format))
		})
	if err != nil {
		return err
	}
	line("SELECT * as "+format+", against DuckDB", t[0], t[1], t[0]/t[1], float64(b.records*vmlmastrLength)/1000/t[0], peak)
	return nil
}

// compareWire has MariaDB send the same rows from a MyISAM table, its quickest to scan.
func (b *bench) compareWire(rows int) error {
	statement := fmt.Sprint(everything, " LIMIT ", rows)
	csv, err := b.export("wire.csv", statement)
	if err != nil {
		return err
	}
	recql, err := b.startRecql()
	if err != nil {
		return err
	}
	defer recql.stop()
	mariadb, err := b.startMariaDB()
	if err != nil {
		return err
	}
	defer mariadb.stop()

	described, err := fetch(b.ctx, recql.peer, "DESCRIBE vmlmastr")
	if err != nil {
		return err
	}
	var columns []string
	for _, column := range described {
		if !strings.HasPrefix(column[0], "_") {
			columns = append(columns, column[0]+" "+column[1])
		}
	}
	err = b.exec(mariadb.peer,
		"CREATE OR REPLACE TABLE wire ("+strings.Join(columns, ", ")+") ENGINE=MyISAM CHARSET=latin1",
		"LOAD DATA INFILE "+quote(csv)+` IGNORE INTO TABLE wire FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"' ESCAPED BY '' IGNORE 1 LINES`)
	if err != nil {
		return err
	}
	t, err := timed(3, b.receive(recql.peer, statement, rows), b.receive(mariadb.peer, "SELECT * FROM wire", rows))
	if err == nil {
		line(fmt.Sprint(rows, " rows over the wire, against MariaDB"), t[0], t[1], t[0]/t[1], 0, 0)
	}
	return err
}

func (b *bench) receive(p peer, statement string, want int) func() error {
	return func() error {
		rows, err := p.db.QueryContext(b.ctx, statement)
		if err != nil {
			return err
		}
		defer rows.Close()
		got := 0
		for rows.Next() {
			got++
		}
		if rows.Err() == nil && got != want {
			return fmt.Errorf("%s sent %d rows, not %d", p.name, got, want)
		}
		return rows.Err()
	}
}
