package difftest

// family is a kind of query.
type family struct {
	name string
	// leastFired is the share of its queries whose plans must have one of our operators.
	// The rest have what docs/accelerated-sql.md excepts, mostly an outer join's ON that reads two tables on a side.
	leastFired float64
	generate   func(*generator) query
}

var families = []family{
	// Inner joins.
	{"limit", 1, asking((*generator).inner, (*generator).some)},
	{"having", 1, asking((*generator).inner, (*generator).groups)},
	{"duplicates", 1, asking(single, (*generator).groups)},
	{"one-group", 1, asking((*generator).inner, (*generator).oneGroup)},
	{"snowflake", 0.95, asking((*generator).snowflake, (*generator).anyQuestion)},
	{"cycle", 0.95, asking((*generator).cycle, (*generator).anyQuestion)},
	{"predicate", 0.95, asking((*generator).predicated, (*generator).anyQuestion)},
	{"expression", 0.85, asking((*generator).anyJoin, (*generator).expressions)},

	// Subqueries.
	{"count", 0.95, filteredBy((*generator).countTest)},
	{"count-join", 0.95, filteredBy((*generator).joinCountTest)},
	{"count-several", 0.95, filteredBy((*generator).severalTests)},
	{"count-or-not", 0.95, filteredBy((*generator).formulaTest)},
	{"count-column", 0.9, filteredBy((*generator).columnBoundTest)},
	{"count-nested", 0.95, filteredBy((*generator).nestedTest)},
	{"count-spanning", 1, asking((*generator).spanning, (*generator).allOrAnyQuestion)},
	{"count-selected", 0.95, selected((*generator).selectedCounts)},
	{"count-grouped", 0.8, filteredBy((*generator).groupedCountTest)},
	{"first-value", 0.8, asking(where((*generator).firstValueTest), (*generator).anyQuestion)},
	{"scalar-total", 0.95, asking(where((*generator).totalTest), (*generator).groups)},
	{"exists", 0.95, asking(where((*generator).existsTest), (*generator).anyQuestion)},
	{"in", 0.95, asking(where((*generator).inTest), (*generator).anyQuestion)},
	{"exists-having", 0.95, filteredBy((*generator).existsHavingTest)},
	{"in-having", 0.95, filteredBy((*generator).inHavingTest)},
	{"grouped-join", 0.95, asking((*generator).groupedJoin, (*generator).allOrAnyQuestion)},

	// Derived tables that make rows one.
	{"merged", 0.8, asking((*generator).merged, (*generator).anyQuestion)},
	{"merged-folds", 0.6, asking((*generator).merged, (*generator).folds)},
	{"merged-total", 0.8, asking((*generator).merged, (*generator).rowTotal)},

	// Unions and recursion.
	{"union-atom", 0.95, asking((*generator).unionAtom, (*generator).anyQuestion)},
	{"recursive-atom", 0.95, asking((*generator).recursiveAtom, (*generator).anyQuestion)},
	{"reachability", 1, selected((*generator).reachability)},

	// Outer joins.
	{"left-join", 0.85, asking((*generator).outer, (*generator).anyQuestion)},
	{"right-join", 0.85, asking((*generator).rightOuter, (*generator).anyQuestion)},
	{"nested-join", 0.8, asking((*generator).nestedOuter, (*generator).anyQuestion)},
	{"wide-on", 0.9, asking((*generator).widelyOuter, (*generator).anyQuestion)},
	{"made-inner", 0.9, asking((*generator).madeInner, (*generator).anyQuestion)},
	{"anti-join", 0.8, asking((*generator).antiJoin, (*generator).anyQuestion)},
	{"unused-join", 0.9, asking((*generator).unusedJoin, (*generator).anyQuestion)},

	// Pages, samples and counts.
	{"page", 0.95, asking((*generator).anyJoin, (*generator).page)},
	{"page-derived", 0.95, asking((*generator).anyJoin, (*generator).derivedPage)},
	{"wide", 0.95, asking((*generator).anyJoin, (*generator).wide)},
	{"sample", 0.95, asking((*generator).anyJoin, (*generator).sample)},
	{"is-any", 0.6, asking((*generator).anyJoin, (*generator).isAny)},
	{"row-total", 0.95, asking((*generator).anyJoin, (*generator).rowTotal)},
	{"distinct-total", 0.95, asking((*generator).anyJoin, (*generator).distinctTotal)},
	{"found-rows", 0.95, asking((*generator).anyJoin, (*generator).foundRows)},
	{"exact-count", 0.95, asking((*generator).anyJoin, (*generator).exactCounts)},
	{"sibling-counts", 0.95, asking((*generator).anyJoin, (*generator).siblingCounts)},
	{"folds", 0.9, asking((*generator).anyJoin, (*generator).folds)},
	{"folded-page", 0.95, asking((*generator).anyJoin, (*generator).foldedPage)},

	// Other statements.
	{"union-arm", 1, selected((*generator).unionArms)},
	{"view", 0.95, (*generator).view},
	{"insert-select", 0.95, (*generator).insertSelect},
	{"create-as", 0.95, (*generator).createAs},
	{"update", 1, (*generator).update},
	{"delete", 1, (*generator).delete},
}

func selected(generate func(*generator) *selection) func(*generator) query {
	return func(g *generator) query { return g.selecting(generate(g)) }
}

func asking(join func(*generator) *selection, question func(*generator, *selection) *selection) func(*generator) query {
	return selected(func(g *generator) *selection { return question(g, join(g)) })
}

func filteredBy(test func(*generator, from) expr) func(*generator) query {
	return asking(where(test), (*generator).allOrAnyQuestion)
}

func where(test func(*generator, from) expr) func(*generator) *selection {
	return func(g *generator) *selection { return g.counting(func(outer from) expr { return test(g, outer) })() }
}

func single(g *generator) *selection { return g.join(1, g.source) }
