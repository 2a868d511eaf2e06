// Package codec turns the bytes of a mainframe field into a value, and back.
//
// A [Format] says how a field holds its value, and a [Dialect] what varies from file to file.
// Decoding accepts any bytes and reports a [Status]; it never guesses. The length of the bytes
// must be one that [Format.Validate] accepts. Numbers are given as their digits, without a
// decimal point: the scale belongs to the layout.
//
// Decoding is safe for concurrent use, keeps no reference to its input and, but for
// [Format.Big], does not allocate.
package codec
