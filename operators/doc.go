// Package operators runs the optimizer's plans inside go-mysql-server.
//
// [ThresholdJoin] gives the first rows of a join, and [GroupPrune] the groups whose
// counts meet a threshold. Each is a leaf to go-mysql-server, and runs in three steps:
//
//  1. Load: read each atom as dictionary-coded columns, and apply its filters.
//  2. Bind: give each variable one dictionary, and each atom a trie in the order of the tree.
//  3. Run the kernels, which see only codes, and turn their codes back into values.
package operators
