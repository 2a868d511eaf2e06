// Package queries holds the built-in reports: saved queries on the built-in tables.
package queries

import "embed"

// FS has a file NAME.sql for each report: a header comment, then one statement.
//
//go:embed *.sql
var FS embed.FS
