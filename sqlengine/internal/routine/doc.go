// Package routine checks and runs stored procedures.
//
// It walks the syntax tree of the body. Each SQL statement in it is copied with the variables'
// values in place of their names, and then takes the way that a client's statement does.
// An expression is run as a SELECT.
//
// go-mysql-server's own interpreter is not used: it runs only the first statement of a handler,
// leaves variables out of many clauses, turns their values into text, and keeps only one result.
package routine
