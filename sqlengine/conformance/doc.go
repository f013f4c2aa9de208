// Package conformance tests tqdb against other people's suites and clients. It is a
// module of its own, so that their dependencies stay out of the product's.
package conformance
