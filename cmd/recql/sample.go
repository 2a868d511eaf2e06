package main

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/recql/recql/cmd/recql/internal/terminal"
	"github.com/recql/recql/internal/sample"
)

const sampleDescription = `Write synthetic files for the built-in tables into a folder.

The same size and seed give the same bytes. The files of an earlier sample are
replaced; any other file is left alone.`

const sampleExamples = `  recql sample site && recql -d site
  recql sample big --records 10000000 --tables vmlmastr,tmc5`

func newSampleCommand(a *app) *cobra.Command {
	var options sample.Options
	command := &cobra.Command{
		Use:     "sample FOLDER",
		Short:   "Write synthetic files for the built-in tables",
		Long:    sampleDescription,
		Example: sampleExamples,
		RunE: func(command *cobra.Command, arguments []string) error {
			if len(arguments) != 1 || arguments[0] == "" {
				return usageErrorf("name one folder to write to")
			}
			if options.Records < 1 {
				return usageErrorf("--records must be 1 or more")
			}
			if err := options.Validate(); err != nil {
				return usageErrorf("%v", err)
			}
			return a.writeSample(command.Context(), arguments[0], options)
		},
	}
	flags := command.Flags()
	flags.IntVar(&options.Records, "records", sample.DefaultRecords, "write `N` vmlmastr records; the other tables get from a half to a hundredth as many")
	flags.Uint64Var(&options.Seed, "seed", sample.DefaultSeed, "another `NUMBER` gives other data")
	flags.StringSliceVar(&options.Tables, "tables", nil, "write only these `TABLES`, separated by commas")
	_ = command.RegisterFlagCompletionFunc("tables", cobra.FixedCompletions(sample.Names(), cobra.ShellCompDirectiveNoFileComp))
	return command
}

func (a *app) writeSample(ctx context.Context, folder string, options sample.Options) error {
	var done, total atomic.Int64
	options.Progress = func(written, size int64) {
		done.Store(written)
		total.Store(size)
	}
	stop := terminal.ShowProgress(a.stderr, "writing", func() (int64, int64) { return done.Load(), total.Load() })
	files, err := sample.WriteContext(ctx, folder, options)
	stop()
	for _, file := range files {
		fmt.Fprintf(a.stderr, "%s: %d records, %d bytes\n", file.Path, file.Records, file.Bytes)
	}
	return err
}
