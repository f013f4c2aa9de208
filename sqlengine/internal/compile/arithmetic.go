package compile

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
)

// correctArithmetic gives +, -, * and DIV the types of MySQL's.
func correctArithmetic(ctx *sql.Context, stock expression.ArithmeticOp) (e sql.Expression, err error) {
	e = stock
	if left, right := asNumber(ctx, stock.Left(), stock.Right()), asNumber(ctx, stock.Right(), stock.Left()); left != nil || right != nil {
		if e, err = stock.WithChildren(ctx, cmp.Or(left, stock.Left()), cmp.Or(right, stock.Right())); err != nil {
			return nil, err
		}
	}
	sum, ok := e.(*expression.Arithmetic)
	if !ok {
		return e, nil
	}
	if (isWide(ctx, sum.LeftChild) || isWide(ctx, sum.RightChild)) && isInteger(ctx, sum.LeftChild) && isInteger(ctx, sum.RightChild) {
		return unsignedArithmetic(sum), nil
	}
	if text, other := sum.LeftChild, sum.RightChild; is[*expression.Interval](other) && types.IsTextOnly(text.Type(ctx)) && !is[*expression.Literal](text) {
		// The functions give text a time of day only where it needs one.
		if name := shifts[sum.Op]; name != "" {
			return stockFunctions[name].NewInstance(ctx, sum.Children())
		}
	}
	return keepDate(ctx, sum), nil
}

var shifts = map[string]string{"+": "date_add", "-": "date_sub"}

func isInteger(ctx *sql.Context, e sql.Expression) bool {
	_, isInterval := e.(*expression.Interval)
	return !isInterval && types.IsInteger(e.Type(ctx))
}

// asNumber returns nil for an operand that stays. The stock type of 200 is unsigned, so that
// 200 - 201 is huge, and a DATE would count as a DATETIME.
func asNumber(ctx *sql.Context, operand, other sql.Expression) sql.Expression {
	if _, isInterval := other.(*expression.Interval); isInterval {
		return nil
	}
	switch typ := operand.Type(ctx); {
	case types.IsDateType(typ):
		return converted(adjusted(operand, types.LongText, func(_ *sql.Context, value any) (any, error) {
			return strings.ReplaceAll(fmt.Sprint(codec.Spell(typ, value)), "-", ""), nil
		}), types.Int64)
	case types.IsTimespan(typ):
		return converted(adjusted(operand, types.LongText, func(_ *sql.Context, value any) (any, error) {
			return strings.ReplaceAll(fmt.Sprint(codec.Spell(typ, value)), ":", ""), nil
		}), types.Float64)
	case typ == types.Uint8, typ == types.Uint16, typ == types.Uint32:
		if literal, ok := operand.(*expression.Literal); ok {
			if n, ok := codec.Integer(literal.Value()); ok {
				return expression.NewLiteral(n, types.Int64)
			}
		}
	}
	return nil
}

var unsignedOperators = map[string]func(z, a, b *big.Int) *big.Int{"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul}

// unsignedArithmetic is for BIGINT UNSIGNED, which the stock operators cut to 63 bits beside a signed number.
func unsignedArithmetic(sum *expression.Arithmetic) sql.Expression {
	describe := func(args []sql.Expression) string { return fmt.Sprintf("(%s %s %s)", args[0], sum.Op, args[1]) }
	return &computed{describe, sum.Children(), types.Uint64, func(ctx *sql.Context, values []any) (any, error) {
		var sides [2]big.Int
		for i, value := range values {
			if huge, ok := value.(uint64); ok {
				sides[i].SetUint64(huge)
				continue
			}
			n, _, err := types.Int64.Convert(ctx, value)
			if err != nil {
				return nil, err
			}
			sides[i].SetInt64(n.(int64))
		}
		if result := unsignedOperators[sum.Op](new(big.Int), &sides[0], &sides[1]); result.IsUint64() {
			return result.Uint64(), nil
		}
		return nil, outOfRange("BIGINT UNSIGNED", sum)
	}}
}

func outOfRange(typ string, e sql.Expression) error {
	return mysql.NewSQLError(mysql.ERDataOutOfRange, "22003", "%s value is out of range in '%s'", typ, e)
}

// negate widens an integer first. The stock result has the operand's type, in which -30 may be 255.
func negate(ctx *sql.Context, minus *expression.UnaryMinus) (sql.Expression, error) {
	switch typ := minus.Child.Type(ctx); {
	case typ == types.Uint64:
		return expression.NewUnaryMinus(converted(minus.Child, types.MustCreateDecimalType(types.DecimalTypeMaxPrecision, 0))), nil
	case types.IsInteger(typ) && typ != types.Int64:
		return expression.NewUnaryMinus(converted(minus.Child, types.Int64)), nil
	}
	return minus, nil
}

// invert is ~, which the stock binder refuses.
func invert(_ *sql.Context, e sql.Expression) (sql.Expression, error) {
	describe := func(args []sql.Expression) string { return fmt.Sprintf("~(%s)", args[0]) }
	return &computed{describe, []sql.Expression{e}, types.Uint64, func(ctx *sql.Context, values []any) (any, error) {
		if n, ok := codec.Integer(values[0]); ok {
			return ^uint64(n), nil
		}
		rounded, _, err := types.Int64.(sql.RoundingNumberType).ConvertRound(ctx, values[0])
		n, _ := codec.Integer(rounded)
		return ^uint64(n), err
	}}, nil
}

// keepDate gives a date plus or minus an interval no finer a type than the two call for.
func keepDate(ctx *sql.Context, sum sql.Expression) sql.Expression {
	date, other := sum.Children()[0], sum.Children()[1]
	if is[*expression.Interval](date) {
		date, other = other, date
	}
	interval, ok := other.(*expression.Interval)
	if !ok {
		return sum
	}
	typ := date.Type(ctx)
	isDay := types.IsDateType(typ) || isDateLiteral(date)
	switch unit := interval.Unit; {
	case isDay && slices.Contains([]string{"DAY", "WEEK", "MONTH", "QUARTER", "YEAR", "YEAR_MONTH"}, unit):
		return retyped{sum, types.Date}
	case strings.HasSuffix(unit, "MICROSECOND"), unit == "SECOND" && !types.IsInteger(interval.Child.Type(ctx)):
	case isDay:
		return retyped{sum, types.Datetime}
	case types.IsTime(typ):
		return retyped{sum, typ}
	}
	return sum
}

func isDateLiteral(e sql.Expression) bool {
	literal, ok := e.(*expression.Literal)
	if !ok {
		return false
	}
	_, err := time.Parse(time.DateOnly, fmt.Sprint(literal.Value()))
	return err == nil
}
