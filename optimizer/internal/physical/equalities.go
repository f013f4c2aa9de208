package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// mostEquated bounds the columns among which each implied equality is added.
const mostEquated = 8

// addImpliedEqualities adds a = c beside a = b and b = c. It also copies each comparison with constants to the columns
// that are equal to its own, those of other kinds of item included.
func (b *block) addImpliedEqualities() {
	var classes []algebra.Set
	for _, e := range b.conditions {
		if x, y, ok := b.equated(e); ok {
			merged := algebra.SetOf(x, y)
			classes = append(slices.DeleteFunc(classes, func(class algebra.Set) bool {
				if !class.Has(x) && !class.Has(y) {
					return false
				}
				merged = merged.Union(class)
				return true
			}), nil)
			classes[len(classes)-1] = merged
		}
	}
	b.classes = map[*algebra.Expr]int{}
	b.addTestsOfSemiJoins()
	for number, class := range classes {
		if members := class.List(); len(members) <= mostEquated {
			b.completeClass(members, number+1)
		}
	}
	for _, e := range slices.Clone(b.conditions) {
		if at := slices.IndexFunc(classes, func(class algebra.Set) bool { return class.Has(e.Reads.Sole()) }); at >= 0 && b.isConstantTest(e) {
			for other := range classes[at].Minus(e.Reads).All() {
				b.conditions = append(b.conditions, b.renamed(e, e.Reads.List(), []algebra.ID{other}))
			}
		}
	}
	for _, it := range b.items {
		for _, link := range it.on {
			x, y, ok := b.equated(link)
			if it.columns.Has(y) {
				x, y = y, x
			}
			for i := 0; ok && it.columns.Has(x) && i < len(b.conditions); i++ {
				if e := b.conditions[i]; e.Reads.Sole() == y && b.isConstantTest(e) {
					it.on = append(it.on, b.renamed(e, []algebra.ID{y}, []algebra.ID{x}))
				}
			}
		}
	}
}

// addTestsOfSemiJoins copies each comparison of a semi join's key with constants to the column that must equal it.
func (b *block) addTestsOfSemiJoins() {
	for _, it := range b.items {
		for i := 0; it.kind == algebra.Semi && i < len(it.on); i++ {
			x, y, ok := b.equated(it.on[i])
			if it.columns.Has(y) {
				x, y = y, x
			}
			for k := 0; ok && it.columns.Has(x) && b.isInner(y) && k < len(it.on); k++ {
				if e := it.on[k]; e.Reads.Sole() == x && b.isConstantTest(e) {
					b.conditions = append(b.conditions, b.renamed(e, []algebra.ID{x}, []algebra.ID{y}))
				}
			}
		}
	}
}

func (b *block) completeClass(members []algebra.ID, number int) {
	for i, x := range members {
		for _, y := range members[:i] {
			isKnown := false
			for _, e := range b.conditions {
				if p, q, ok := b.equated(e); ok && (p == x && q == y || p == y && q == x) {
					b.classes[e], isKnown = number, true
				}
			}
			if !isKnown {
				e := b.compiled(expression.NewEquals(b.field(y), b.field(x)))
				b.conditions, b.classes[e] = append(b.conditions, e), number
			}
		}
	}
}

// isConstantTest reports whether a condition compares one column with constants.
func (b *block) isConstantTest(e *algebra.Expr) bool {
	name, _ := sqlexpr.Operation(e.Bound)
	_, isComparison := tests[name]
	return (isComparison || name == "in") && e.Reads.Sole() != 0 && b.goesByEquality(e.Bound)
}
