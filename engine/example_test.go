package engine_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/tables/sources"
)

// This queries a synthetic EBCDIC file with packed decimals through its copybook.
func Example() {
	if err := printPay(context.Background(), "0001"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// CLERK 10.50
	// REFUND -3.25
}

func printPay(ctx context.Context, department string) error {
	site, err := sources.Load(sources.Spec{Tables: []string{"pay=testdata/pay.dat,layout=testdata/pay.cpy"}})
	if err != nil {
		return err
	}
	defer site.Catalog.Close()
	db, err := engine.New(site.Catalog, engine.Options{Strict: true})
	if err != nil {
		return err
	}
	defer db.Close()
	session := db.NewSession(engine.SessionOptions{})
	defer session.Close()

	result, err := session.Query(ctx, "SELECT NAME, AMOUNT FROM pay WHERE DEPT = :dept", map[string]string{"dept": department})
	if err != nil {
		return err
	}
	defer result.Close()
	for {
		batch, err := result.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		names, amounts := &batch.Columns[0], &batch.Columns[1]
		for row := range batch.Rows {
			if !amounts.IsNull(row) {
				fmt.Printf("%s %s\n", names.Text(row), amounts.AppendText(nil, row))
			}
		}
	}
}
