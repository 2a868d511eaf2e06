package shell

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/recql/recql/cmd/recql/internal/batch"
	"github.com/recql/recql/cmd/recql/internal/format"
	"github.com/recql/recql/cmd/recql/internal/terminal"
)

func (s *Shell) setFormat(_ context.Context, arguments []string) error {
	current := s.runner.Destination()
	if len(arguments) == 0 {
		s.runner.Log.Status("the format is " + current.Format() + "; there are " + strings.Join(format.Names, ", "))
		return nil
	}
	if !current.IsStream() && current.IsUsed() {
		return fmt.Errorf("%s already holds %s\n  end it first, with .output", current.Path(), current.Format())
	}
	options := current.Options()
	options.Format = arguments[0]
	if err := s.runner.SendTo(options); err != nil {
		return err
	}
	if options.Path == "" {
		s.screenFormat = options.Format
	}
	s.confirm("the format is " + s.runner.Destination().Format())
	return nil
}

func (s *Shell) toggleVertical(ctx context.Context, _ []string) error {
	if s.runner.Destination().Format() == "vertical" {
		return s.setFormat(ctx, []string{"table"})
	}
	return s.setFormat(ctx, []string{"vertical"})
}

func (s *Shell) setOutput(_ context.Context, arguments []string) error {
	options := s.runner.Destination().Options()
	options.Path, options.Format, options.SplitSize = "", s.screenFormat, 0
	if len(arguments) > 0 && arguments[0] != "stdout" {
		options.Path = expandHome(arguments[0])
		// An extension decides, but for .txt, which suits any format of text.
		if name, known := format.ForPath(options.Path); known && name != "table" {
			options.Format = name
		}
	}
	if len(arguments) > 1 {
		options.Format = arguments[1]
	}
	if err := s.runner.SendTo(options); err != nil {
		return err
	}
	destination := s.runner.Destination()
	if destination.Path() == "" {
		s.confirm("results go to the screen")
	} else {
		s.confirm("results go to " + destination.Path() + " as " + destination.Format() + ", until .output")
	}
	return nil
}

func (s *Shell) setPager(_ context.Context, arguments []string) error {
	switch command := strings.Join(arguments, " "); {
	case s.editor == nil:
		// A script starts no programs.
		return nil
	case command == "on":
		s.runner.Pager = terminal.DefaultPager()
	case command == "off":
		s.runner.Pager = ""
	case command != "":
		s.runner.Pager = command
	}
	s.confirm("the pager is " + cmp.Or(s.runner.Pager, "off"))
	return nil
}

func (s *Shell) setParameters(_ context.Context, arguments []string) error {
	if len(arguments) == 2 && !strings.Contains(arguments[0], "=") {
		// As psql's \set NAME VALUE.
		arguments = []string{arguments[0] + "=" + arguments[1]}
	}
	given, err := batch.ParseParameters(arguments)
	maps.Copy(s.runner.Parameters, given)
	if len(arguments) > 0 {
		return err
	}
	var listing terminal.Listing
	for _, name := range slices.Sorted(maps.Keys(s.runner.Parameters)) {
		listing.Rows = append(listing.Rows, []string{":" + name, "'" + s.runner.Parameters[name] + "'", ""})
	}
	if len(listing.Rows) == 0 {
		s.confirm("no parameter has a value")
	}
	return s.show("", listing, "")
}
