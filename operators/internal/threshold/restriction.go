package threshold

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// restriction is what a filter says of one column, in values that have that column's keys.
type restriction struct {
	field *expression.GetField
	// equal, if not nil, is the whole of the filter: the column is one of these.
	equal []any
	// low and high, if not nil, are bounds that may or may not be included.
	low, high any
}

// restrictionOf returns a restriction with no field if the filter is of another form.
func restrictionOf(ctx *sql.Context, filter sql.Expression) restriction {
	comparison, ok := filter.(expression.Comparer)
	if !ok {
		return restriction{}
	}
	subject, other := comparison.Left(), comparison.Right()
	_, flipped := other.(*expression.GetField)
	if flipped {
		subject, other = other, subject
	}
	field, ok := subject.(*expression.GetField)
	items, isList := other.(expression.Tuple)
	if !isList {
		items = expression.Tuple{other}
	}
	var values []any
	for i := 0; i < len(items) && ok; i++ {
		values = append(values, keyValue(ctx, field, items[i]))
		ok = values[i] != nil
	}
	if !ok {
		return restriction{}
	}
	r := restriction{field: field}
	switch filter.(type) {
	case *expression.Equals, *expression.InTuple:
		r.equal = values
	case *expression.GreaterThan, *expression.GreaterThanOrEqual:
		r.low = values[0]
	case *expression.LessThan, *expression.LessThanOrEqual:
		r.high = values[0]
	default:
		return restriction{}
	}
	if flipped {
		r.low, r.high = r.high, r.low
	}
	return r
}

// keyValue returns a literal's value if its key decides how it compares with a column, and otherwise nil.
func keyValue(ctx *sql.Context, field *expression.GetField, constant sql.Expression) any {
	literal := sqlexpr.LiteralOf(constant)
	if literal == nil {
		return nil
	}
	switch own, theirs := field.Type(ctx), literal.Typ; {
	case types.IsInteger(own) && types.IsInteger(theirs):
		if n, ok := codec.Integer(literal.Val); ok && (n >= 0 || types.IsSigned(own) == types.IsSigned(theirs)) {
			return literal.Val
		}
	case types.IsTextOnly(own) && types.IsTextOnly(theirs), types.IsTime(own) && types.IsTime(theirs), types.IsDecimal(own) && own.Equals(theirs):
		return literal.Val
	}
	return nil
}
