// Package exact holds the SQL expressions whose answers must not depend on rounding, wrapping or
// a guessed conversion: arithmetic, casts, comparisons, choices and aggregates.
//
// The constructors convert operands to one family of types and fold constants, so an expression's
// Type is true when it is built, scale included. Its values are int64 (uint64 above that), *apd.Decimal,
// float64, string, time.Time and, for truth, bool. As operands it takes any Go value that
// go-mysql-server's own expressions give. Expressions are safe for concurrent use.
package exact
