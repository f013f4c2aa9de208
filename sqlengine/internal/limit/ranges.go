package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
)

// maxRanges take the planner about a second, since it compares each with every other.
const maxRanges = 5000

// IndexRanges keeps the planner from making too many ranges of an index: three IN lists of
// a thousand values would be a billion. The conditions that come last then only filter rows.
// A table finds the keys of a long list of integers or strings for itself.
type IndexRanges struct{}

// Next implements [sql.ExpressionTreeFilter].
func (IndexRanges) Next(e sql.Expression) sql.Expression {
	if ranges(e) <= maxRanges {
		return e
	}
	conjuncts, product := appendConjuncts(nil, e), 1.0
	for i, conjunct := range conjuncts {
		if more := product * ranges(conjunct); more <= maxRanges {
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
	case *expression.Not:
		return ranges(e.Child)
	case expression.Comparer:
		if list, ok := e.Right().(expression.Tuple); ok {
			return float64(len(list))
		}
	}
	return 1
}
