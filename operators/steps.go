package operators

import (
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
)

// steps is a condition that only compares one integer column with constants. Its verdict
// can change only at those, so it needs no evaluating for each value.
//
// For n > 3 AND n <> 7, cuts is 4, 7, 8 and between is false, true, false, true.
type steps struct {
	cuts    []int64
	between []verdict
	ofNull  verdict
}

// stepsOf takes a condition that reads one column. It returns nil if that is of another form.
func stepsOf(ctx *sql.Context, e sql.Expression) *steps {
	var value int64
	var known bool
	quick := compile(ctx, e, func(part sql.Expression) *operand {
		if _, isField := part.(*expression.GetField); !isField {
			return nil
		}
		return &operand{func([]uint32, []uint64) (int64, bool) { return value, known }}
	})
	if quick == nil {
		return nil
	}
	// The column may also be compared with a truth value, or be one.
	points := []int64{math.MinInt64, 0, 1, 2}
	sql.Inspect(ctx, e, func(_ *sql.Context, part sql.Expression) bool {
		if literal, ok := part.(*expression.Literal); ok {
			n, _ := codec.Integer(literal.Value())
			points = append(points, n, n+1)
		}
		return true
	})
	slices.Sort(points)
	s := &steps{ofNull: quick.verdict(nil)}
	known = true
	for _, value = range points {
		if v := quick.verdict(nil); s.between == nil {
			s.between = []verdict{v}
		} else if v != s.between[len(s.cuts)] {
			s.cuts, s.between = append(s.cuts, value), append(s.between, v)
		}
	}
	return s
}

func (s *steps) at(n int64) verdict {
	passed := 0
	for _, cut := range s.cuts {
		passed += bit.Of(n >= cut)
	}
	return s.between[passed]
}

// verdicts takes the value of each code.
func (s *steps) verdicts(values []int64) []verdict {
	verdicts := make([]verdict, len(values))
	for code, n := range values {
		verdicts[code] = s.at(n)
	}
	verdicts[column.Null] = s.ofNull
	return verdicts
}
