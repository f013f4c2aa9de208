package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
)

// A scan may have maxRanges ranges, or rangesPerValue for each value of its longest list.
const (
	maxRanges      = 100_000
	rangesPerValue = 8
)

// IndexRanges keeps the planner from listing every combination of some long IN lists as a
// range of an index: three of a thousand values would be a billion. The lists that come
// last then only filter rows.
type IndexRanges struct{}

// Next implements [sql.ExpressionTreeFilter].
func (IndexRanges) Next(e sql.Expression) sql.Expression {
	and, ok := e.(*expression.And)
	if !ok || ranges(and) <= maxRanges {
		return e
	}
	conjuncts, most := appendConjuncts(nil, and), float64(maxRanges)
	for _, conjunct := range conjuncts {
		most = max(most, rangesPerValue*values(conjunct))
	}
	product := 1.0
	for i, conjunct := range conjuncts {
		if more := product * ranges(conjunct); more <= most {
			product = more
		} else {
			conjuncts[i] = expression.NewIsTrue(conjunct)
		}
	}
	return expression.JoinAnd(conjuncts...)
}

func appendConjuncts(list []sql.Expression, e sql.Expression) []sql.Expression {
	if and, ok := e.(*expression.And); ok {
		return appendConjuncts(appendConjuncts(list, and.LeftChild), and.RightChild)
	}
	return append(list, e)
}

// ranges returns about how many ranges a condition would be, on an index of all its columns.
func ranges(e sql.Expression) float64 {
	switch e := e.(type) {
	case *expression.And:
		return ranges(e.LeftChild) * ranges(e.RightChild)
	case *expression.Or:
		return ranges(e.LeftChild) + ranges(e.RightChild)
	}
	return values(e)
}

// values returns the length of a list, or of a disjunction.
func values(e sql.Expression) float64 {
	switch e := e.(type) {
	case *expression.Or:
		return values(e.LeftChild) + values(e.RightChild)
	case *expression.Not:
		return values(e.Child)
	case expression.Comparer:
		if list, ok := e.Right().(expression.Tuple); ok {
			return float64(len(list))
		}
	}
	return 1
}
