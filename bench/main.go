// Command bench times recql against DuckDB and MariaDB on the same synthetic rows, checks that
// their answers agree, and prints medians and ratios as Markdown. It needs Linux, a C compiler,
// and Debian's mariadb-server and mariadb-plugin-connect.
//
//	cd bench && go run .
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"time"
)

// section is one table of the report.
type section struct {
	name string
	run  func(*bench) error
}

var sections = []section{
	{"queries", func(b *bench) error { return b.compareQueries("Queries", coreQueries) }},
	{"shapes", func(b *bench) error { return b.compareQueries("Shapes that BI tools write", shapeQueries) }},
	{"losses", func(b *bench) error { return b.compareQueries("Where recql loses", slowQueries) }},
	{"others", (*bench).compareSlowPeers},
	{"headline", (*bench).compareHeadline},
	{"scaling", (*bench).compareSizes},
	{"large", (*bench).compareLarge},
	{"export", (*bench).compareExports},
	{"wire", (*bench).compareWire},
}

// bench is what the sections share.
type bench struct {
	ctx    context.Context
	dir    string
	binary string
	// records is the size of vmlmastr.
	records int
	runs    int
	match   string
	duck    *duckDB
}

func main() {
	b := &bench{}
	flag.StringVar(&b.dir, "dir", "", "keep the data in this folder and reuse it (default: a temporary one)")
	flag.StringVar(&b.binary, "recql", "", "the binary to time (default: built from the parent folder)")
	flag.IntVar(&b.records, "records", 10_000_000, "vmlmastr records")
	flag.IntVar(&b.runs, "runs", 7, "timed runs of each quick query")
	flag.StringVar(&b.match, "match", "", "only the queries whose name has this text")
	only := flag.String("only", "", "only these sections: queries, shapes, losses, others, headline, scaling, large, export, wire")
	flag.Parse()
	if err := b.run(strings.FieldsFunc(*only, func(r rune) bool { return r == ',' })); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(only []string) (err error) {
	var stop context.CancelFunc
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "recql-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(b.dir)
	}
	if err := b.prepare(); err != nil {
		return err
	}
	if b.duck, err = b.openDuckDB(); err != nil {
		return err
	}
	defer b.duck.Close()

	fmt.Printf("%d records, %d cores, DuckDB %s, %s. Times are medians in milliseconds.\n", b.records, runtime.NumCPU(), b.duck.version, runtime.Version())
	for _, s := range sections {
		if len(only) == 0 || slices.Contains(only, s.name) {
			if err := s.run(b); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}

func progress(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "%s %s\n", time.Now().Format(time.TimeOnly), fmt.Sprintf(format, args...))
}
