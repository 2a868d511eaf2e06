package shell

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime"

	"github.com/recql/recql/cmd/recql/internal/batch"
	"github.com/recql/recql/cmd/recql/internal/terminal"
	"github.com/recql/recql/internal/textfile"
)

func (s *Shell) listReports(_ context.Context, targets []string) error {
	listing, err := batch.List(targets...)
	if err != nil {
		return err
	}
	return s.show("", listing, "")
}

func (s *Shell) runSaved(ctx context.Context, arguments []string) error {
	queries, err := batch.Find(expandHome(arguments[0]))
	if err != nil {
		return err
	}
	given, err := batch.ParseParameters(arguments[1:])
	if err != nil {
		return err
	}
	if err := given.CheckUsed(queries); err != nil {
		return err
	}
	s.runner.Protect(queries)

	// The values hold for this run alone. As under "recql run", the files hold SQL only.
	parameters := s.runner.Parameters
	defer func() { s.runner.Parameters, s.runner.Command = parameters, s.runCommand }()
	s.runner.Parameters, s.runner.Command = maps.Clone(parameters), nil
	maps.Copy(s.runner.Parameters, given)
	return s.runner.Run(ctx, queries)
}

func (s *Shell) edit(ctx context.Context, _ []string) error {
	if s.editor == nil {
		return errors.New(".edit needs a terminal")
	}
	text, err := editText(s.lastSQL + "\n")
	if err != nil {
		return err
	}
	s.editor.remember(text)
	s.runner.Log.Status(oneLine(text))
	return s.runText(ctx, text)
}

// editText lets the user change text in their editor.
func editText(text string) (string, error) {
	file, err := os.CreateTemp("", "recql-*.sql")
	if err != nil {
		return "", err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	fallback := "vi"
	if runtime.GOOS == "windows" {
		fallback = "notepad"
	}
	name := cmp.Or(os.Getenv("VISUAL"), os.Getenv("EDITOR"), fallback)
	editor := terminal.Command(name, file.Name())
	editor.Stdin, editor.Stdout, editor.Stderr = os.Stdin, os.Stderr, os.Stderr
	if err := editor.Run(); err != nil {
		return "", fmt.Errorf("the editor %q failed, so nothing was run: %w", name, err)
	}
	return textfile.Read(file.Name(), batch.MaxScriptBytes)
}
