// Package threshold runs the three threshold operators: [Join] gives the first rows of a join, [Prune] the groups whose
// counts meet a threshold, and [CJoin] the rows for which counts from several branches of a join do. They share these steps:
//
//  1. Fetch (fetch.go): read each atom as dictionary-coded columns, by index probes while few
//     rows are wanted and otherwise from the column cache, and apply its filters.
//  2. Pad (pad.go): turn outer joins into inner ones.
//  3. Bind (bind.go): give each variable one dictionary, and each atom a trie in the order of the tree.
//  4. Run a kernel, which sees only codes, and turn its codes into vectors (output.go).
//
// A plan with a limit first tries all that on the first rows of one table (prefix.go).
// Columns that are only shown are read for the rows that survive (late.go).
package threshold
