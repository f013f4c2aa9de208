// Package regex gives the REGEXP functions MySQL's limits, and lets KILL stop a match.
//
// go-mysql-server's binding of ICU has no way to do either, so [NewRegistry]
// puts functions with a binding of their own in place of the stock ones. A build
// without ICU keeps those: Go's matcher does not backtrack.
package regex
