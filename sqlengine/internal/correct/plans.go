package correct

import "github.com/dolthub/go-mysql-server/sql/analyzer"

// correctPlans adds the corrections to how queries are planned.
func correctPlans(a *analyzer.Analyzer) {
	replace(a, "replaceCrossJoins", joinOnComparisons)
	before(a, "pushFilters", shieldJoinKeys)
	before(a, "optimizeJoins", recheckJoins)
}
