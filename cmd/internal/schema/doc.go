// Package schema describes each option and each field of a result, once, for all the front ends. The command makes
// its flags, JSON, CSV and table from the description as it runs. The C header, its glue and Python's types are
// generated from it.
//
// To add an option or a field: add it to the struct in package ram, append a row in options.go or results.go, and
// run go generate on this package. A row's place fixes its place in the C struct, in the Python class and among the
// CSV columns, so rows are only ever appended.
package schema

//go:generate go run ./generate ../../..
