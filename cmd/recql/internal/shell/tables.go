package shell

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/recql/recql/cmd/recql/internal/format"
	"github.com/recql/recql/cmd/recql/internal/terminal"
	"github.com/recql/recql/internal/suggest"
	"github.com/recql/recql/internal/words"
	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/check"
)

func (s *Shell) listTables(context.Context, []string) error {
	var listing terminal.Listing
	for _, table := range s.runner.Site.Catalog.Tables() {
		_, bytes := table.Estimate()
		listing.Rows = append(listing.Rows, []string{table.Name, roundSize(bytes), table.Layout.Title})
	}
	for _, view := range s.runner.Site.Catalog.Views() {
		listing.Rows = append(listing.Rows, []string{view.Name, "view", view.Title})
	}
	if len(listing.Rows) == 0 {
		s.runner.Log.Status(noTables)
	}
	return s.show("", listing, "")
}

func roundSize(bytes int64) string {
	size, units := float64(bytes)/1024, []string{"KB", "MB", "GB", "TB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%5.1f %s", size, units[0])
}

func (s *Shell) findTable(name string) (*tables.Table, error) {
	table, found := s.runner.Site.Catalog.Table(name)
	if !found {
		return nil, fmt.Errorf("there is no table %s%s", name, suggest.Remedy(name, s.tableNames()))
	}
	return table, nil
}

func (s *Shell) describe(ctx context.Context, arguments []string) error {
	if len(arguments) == 0 {
		return s.listTables(ctx, nil)
	}
	for _, view := range s.runner.Site.Catalog.Views() {
		if strings.EqualFold(view.Name, arguments[0]) {
			return s.runText(ctx, "DESCRIBE `"+view.Name+"`")
		}
	}
	table, err := s.findTable(arguments[0])
	if err != nil {
		return err
	}
	wanted := strings.ToLower(strings.Join(arguments[1:], " "))
	listing := terminal.Listing{Heading: []string{"column", "position", "stored", "type", "header", "meaning"}}
	for _, column := range table.Columns {
		if row := describeColumn(column); strings.Contains(strings.ToLower(strings.Join(row, " ")), wanted) {
			listing.Rows = append(listing.Rows, row)
		}
	}
	heading := strings.TrimSuffix(table.Name+": "+table.Layout.Title, ": ")
	return s.show(format.Escape(heading)+"\n"+format.Escape(strings.Join(table.Options.Paths, " "))+"\n\n", listing, "")
}

func describeColumn(column *tables.Column) []string {
	var position, stored string
	meaning := []string{column.Meaning}
	if field := column.Field; field != nil {
		position, stored = strconv.Itoa(field.Start), field.Format.String()
		if field.Length > 1 {
			position += "-" + strconv.Itoa(field.Start+field.Length-1)
		}
		for _, label := range field.Labels {
			code := label.Code
			if strings.TrimSpace(code) == "" {
				code = "blank"
			}
			meaning = append(meaning, code+" = "+label.Text)
		}
	}
	return []string{column.Name, position, stored, column.Type.String(), column.Header, strings.Join(meaning, "\n")}
}

func (s *Shell) attach(ctx context.Context, arguments []string) error {
	name, source, _ := strings.Cut(strings.Join(arguments, " "), "=")
	if source == "" {
		return fmt.Errorf("write .attach NAME=PATH, and for a table that is not built in add ,layout=FILE")
	}
	if err := s.runner.Site.Attach(name + "=" + expandHome(source)); err != nil {
		return err
	}
	table, err := s.findTable(strings.TrimSpace(name))
	if err != nil || !s.runner.Interactive {
		return err
	}
	// A person wants to hear now, not at the first query, that the file cannot be read.
	snapshot, err := table.Open(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	s.runner.Report(snapshot.Notes, snapshot.Warnings)
	stored := slices.DeleteFunc(slices.Clone(table.Columns), func(c *tables.Column) bool { return c.Implicit })
	s.confirm(fmt.Sprintf("%s has %s in %s", table.Name,
		words.Count(len(stored), "column"), words.Count(len(snapshot.Files), "file")))
	return nil
}

func (s *Shell) showHex(ctx context.Context, arguments []string) error {
	table, err := s.findTable(arguments[0])
	if err != nil {
		return err
	}
	number, err := strconv.ParseInt(strings.ReplaceAll(arguments[1], ",", ""), 10, 64)
	if err != nil || number < 1 {
		return fmt.Errorf("%s is no record number\n  give the record's _RECNO, which starts at 1", arguments[1])
	}
	file := expandHome(strings.Join(arguments[2:], " "))
	return s.runner.Page(func(w io.Writer) error { return check.DumpRecord(ctx, w, table, file, number) })
}
