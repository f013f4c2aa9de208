// Package optimizer finds the threshold in a bound SQL plan, and replaces the
// join beneath it with one of our operators. It reads statistics, never rows.
//
// A tree decomposition arranges a query's variables in a tree of bags, so that
// each table's variables lie together in some bag. Its width is the most tables
// needed to cover one bag, and is 1 for an acyclic query. The cap is the count
// beyond which the query cannot tell a difference. With n rows, the work is about
// cap × n^width, whatever the size of the join.
//
// Take this query through the passes:
//
//		SELECT r1.a FROM r r1, r r2 WHERE r1.b = r2.a
//		GROUP BY r1.a HAVING COUNT(DISTINCT r2.b) >= 10
//
//	 1. Recognise (group.go, rows.go): the count is only compared with 10, so the cap is 10.
//	 2. Flatten (flatten.go): the atoms are r1 and r2, with one condition.
//	 3. Unify (unify.go): the variables are x = {r1.a}, y = {r1.b, r2.a} and z = {r2.b}.
//	 4. Decompose (tree.go): x is wanted, so the bags are {x}, then {x, y}, then {y, z}.
//	 5. Replace (replace.go): a GroupPrune takes the place of the HAVING and all beneath it.
//
// Only the last changes the plan. Any earlier pass may stand aside.
//
// The API meant for users of tqdb is [github.com/tqdb/tqdb/sqlengine].
package optimizer
