// Package kernel evaluates a conjunctive query over a tree decomposition. It
// knows integers, not SQL.
//
// A worker holds one register for each variable. Given the registers of its key,
// a node finds the values of its own variable by intersecting runs of tries, and
// sums up its subtree in one of three ways:
//
//   - a counter gives the number of answers, up to the cap;
//   - a collector gives up to cap of the answers themselves (Algorithm 1), for when
//     hidden variables could lead to one answer twice;
//   - a pusher gives every combination of some output variables deep in the
//     subtree, each with its count, by pushing a frontier down from the key.
//
// The output variables at the top of the tree need no summary. They are
// enumerated by nested loops, and the summaries below them multiplied.
//
// A tally is a counter for a correlated subquery. A predicate on tallies is checked at
// a node if its variables lie on one path, and otherwise by records (Algorithm 2),
// which also draw uniform samples.
//
// The schedules differ in when a summary is made. Pull makes it on demand and
// remembers it. Sweep makes it for every key beforehand, bottom-up and on every
// core. A pusher is the pinned sweep: it remembers nothing from key to key.
// Along a chain of edges, a wave does a pusher's work for many keys at once.
package kernel
