package optimizer

import (
	"regexp"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// test is what a comparison with constants asks of a count.
type test struct {
	// decidedAt is the count from which the outcome no longer changes.
	decidedAt uint64
	// isRange says that the comparison is true exactly from min to max.
	isRange  bool
	min, max uint64
}

// between returns the test for least <= count < beyond. Uncapped is no upper bound.
func between(least, beyond uint64) test {
	switch {
	case beyond <= least:
		return test{isRange: true, min: 1, max: 0}
	case beyond == query.Uncapped:
		return test{decidedAt: least, isRange: true, min: least, max: query.Uncapped}
	default:
		return test{decidedAt: beyond, isRange: true, min: least, max: beyond - 1}
	}
}

// constant places a number among the counts.
type constant struct {
	// atLeast is the first count that is not below it, and above the first that exceeds it.
	atLeast, above uint64
}

// comparison recognises an expression that compares something with numeric constants.
func comparison(ctx *sql.Context, e sql.Expression) (subject sql.Expression, t test, ok bool) {
	switch name, args := sqlexpr.Operation(e); {
	case name == "between":
		low, lowOK := constantOf(ctx, args[1])
		high, highOK := constantOf(ctx, args[2])
		return args[0], between(low.atLeast, high.above), lowOK && highOK
	case name == "in":
		ok = true
		for _, item := range args[1:] {
			k, isNumber := constantOf(ctx, item)
			ok, t.decidedAt = ok && isNumber, max(t.decidedAt, k.above)
		}
		return args[0], t, ok
	case sqlexpr.IsComparison(name):
		if k, ok := constantOf(ctx, args[1]); ok {
			return args[0], compare(name, k), true
		}
		if k, ok := constantOf(ctx, args[0]); ok {
			return args[1], compare(sqlexpr.Mirrored(name), k), true
		}
	}
	return nil, t, false
}

// visitUses reports each field of an expression, with the count from which its value
// makes no difference there, and any field that it is compared with.
func visitUses(ctx *sql.Context, e sql.Expression, visit func(field *expression.GetField, decidedAt uint64, against *expression.GetField)) {
	if field, ok := e.(*expression.GetField); ok {
		visit(field, query.Uncapped, nil)
		return
	}
	subject, t, ok := comparison(ctx, e)
	if ok {
		visitCompared(ctx, subject, t.decidedAt, visit)
		return
	}
	if name, args := sqlexpr.Operation(e); sqlexpr.IsComparison(name) {
		left, _ := unwrap(args[0]).(*expression.GetField)
		right, _ := unwrap(args[1]).(*expression.GetField)
		if left != nil && right != nil {
			visit(left, query.Uncapped, right)
			visit(right, query.Uncapped, left)
			return
		}
	}
	for _, child := range e.Children() {
		visitUses(ctx, child, visit)
	}
}

// visitCompared is visitUses for what is compared with constants. It sees through the choice between a value and NULL.
func visitCompared(ctx *sql.Context, e sql.Expression, decidedAt uint64, visit func(*expression.GetField, uint64, *expression.GetField)) {
	switch e := unwrap(e).(type) {
	case *expression.GetField:
		visit(e, decidedAt, nil)
	case *orNull:
		visitUses(ctx, e.LeftChild, visit)
		visitCompared(ctx, e.RightChild, decidedAt, visit)
	case sql.FunctionExpression:
		if name := e.FunctionName(); name != "coalesce" && name != "ifnull" {
			visitUses(ctx, e, visit)
			return
		}
		if !types.IsInteger(e.Type(ctx)) {
			decidedAt = query.Uncapped
		}
		for _, child := range e.Children() {
			visitCompared(ctx, child, decidedAt, visit)
		}
	default:
		visitUses(ctx, e, visit)
	}
}

// compare returns the test for a count on the left of a comparison, and a constant on the right.
func compare(operator string, k constant) test {
	switch operator {
	case ">":
		return between(k.above, query.Uncapped)
	case ">=":
		return between(k.atLeast, query.Uncapped)
	case "<":
		return between(0, k.atLeast)
	case "<=":
		return between(0, k.above)
	}
	return between(k.atLeast, k.above)
}

var plainNumber = regexp.MustCompile(`^-?\d{1,15}(\.\d{1,6})?$`)

// constantOf fails for NULL, for text that is no plain number, and for numbers so large that a count could overflow
// before it reached them. The count is then exact, and the comparison left as it is.
func constantOf(ctx *sql.Context, e sql.Expression) (k constant, ok bool) {
	if is.A[*sqlexpr.Slot](e) {
		// See pinThresholds.
		return k, false
	}
	value, ok := constantValue(ctx, e)
	if !ok || value == nil || sqlexpr.HasHiddenDigits(e) {
		return k, false
	}
	if n, isInt := codec.Integer(value); isInt && n >= 0 && n < query.Uncapped-1 {
		return constant{uint64(n), uint64(n) + 1}, true
	}
	// Whether bytes are digits or a hexadecimal number depends on how they were written.
	if text, isText := value.(string); is.A[[]byte](value) || (isText && !plainNumber.MatchString(text)) {
		return k, false
	}
	converted, _, err := types.InternalDecimalType.Convert(ctx, value)
	number, ok := converted.(*apd.Decimal)
	if err != nil || !ok {
		return k, false
	}
	if number.Sign() < 0 {
		return k, true
	}
	var whole, fraction apd.Decimal
	number.Modf(&whole, &fraction)
	n, err := whole.Int64()
	if err != nil || n >= query.Uncapped-1 {
		return k, false
	}
	if k = (constant{uint64(n), uint64(n) + 1}); !fraction.IsZero() {
		k.atLeast++
	}
	return k, true
}
