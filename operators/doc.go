// Package operators runs the optimizer's plans inside go-mysql-server.
//
// [Query] runs a whole read on the batch operators of package exec. Three more operators may be among its leaves, or be
// the whole statement: [ThresholdJoin] gives the first rows of a join, [GroupPrune] the groups whose counts meet a
// threshold, and [CJoin] the rows for which counts from several branches of a join do. Each runs in these steps:
//
//  1. Fetch (fetch.go): read each atom as dictionary-coded columns, by index probes while few
//     rows are wanted and otherwise from the column cache, and apply its filters.
//  2. Pad (pad.go): turn outer joins into inner ones.
//  3. Bind (bind.go): give each variable one dictionary, and each atom a trie in the order of the tree.
//  4. Run the kernels, which see only codes, and turn their codes back into values (output.go).
//
// A plan with a limit first tries all that on the first rows of one table (window.go).
// Columns that are only shown are read for the rows that survive (late.go).
//
// The API meant for users of tqdb is [github.com/tqdb/tqdb/sqlengine].
package operators
