// Package bind turns a parsed query into a plan of go-mysql-server's nodes. It resolves names as
// MySQL does, types every expression, checks ONLY_FULL_GROUP_BY and orders joins.
//
// The library's own binder is not used for queries, because it gives wrong answers that no later
// rule can mend. TestLibraryFaultsAreClosed in package engine reproduces these:
//
//   - It tells aggregates apart by their text in lower case: SUM(x = 'a') and SUM(x = 'A') are one.
//   - It fixes the types of sums, quotients and unions while it binds, as floats or with another scale.
//   - It refuses a window function over an aggregate, such as RANK() OVER (ORDER BY SUM(x)).
//
// In the plans, a field is the position of a column in the child's row. A subquery is an
// expression with a plan of its own, which sees the query around it only through exact.Outer.
package bind
