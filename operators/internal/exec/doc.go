// Package exec runs a physical plan on batches of rows.
//
// Each node becomes one or more streams, which are [operator]s that their consumers pull from. A [batch] holds no values. It
// has row numbers into some [table]s, such as the cached columns of a stored table or the right side of a join, and a
// column is gathered only when an expression reads it. An operator that must keep rows copies their needed columns.
//
// A node that reads all its input asks for a stream for each core. The streams of a scan are consecutive ranges of its
// rows, and their results are combined in that order, so a query's answer does not depend on timing.
//
// An operator that holds more than its share of tqdb_query_memory goes on with a [spool] on disk, or with a [diskSet] if it
// only has to know which keys it has seen.
package exec
