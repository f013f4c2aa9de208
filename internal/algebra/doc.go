// Package algebra is the plan of a read: what package optimizer makes, and package operators runs.
//
// A plan is a tree of [Node]s. Each column has an [ID] that is unique in its statement, and a node passes on all the
// columns of its input unless it says otherwise. There is no projection: [Properties.Needed] says which columns are kept.
//
// The optimizer first makes a logical plan, whose leaves are [Scan]s and whose joins are as the SQL has them. It then makes
// a physical one, in which a Scan has become a [Read], each [Join] has a [Method], and each node has its [Properties].
// Both use the same types for the other nodes. No node changes once it has been made.
//
// A [Subquery] or a LATERAL table is run for many outer rows at once. Its plan starts from a [Domain], which has one
// row for each distinct combination of the outer values, and every node above keeps the rows of each combination apart
// (Neumann and Kemper, "Unnesting Arbitrary Queries").
package algebra
