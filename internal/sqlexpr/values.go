package sqlexpr

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// Box returns a value as go-mysql-server holds one of [SQLType]. A DECIMAL is rounded to the places that it shows.
func Box(typ *expr.Type, v *expr.Vector, i int32) any {
	if v.IsNull(i) {
		return nil
	}
	switch typ.Kind {
	case expr.Int:
		return boxInteger(typ, v.Int(i))
	case expr.Decimal:
		return v.Decimal(i).Round(typ.Scale).Apd()
	case expr.Double:
		if typ.Variant == expr.Float {
			return float32(v.Float(i))
		}
		return v.Float(i)
	case expr.Text:
		if !typ.IsBinary() {
			// The vector's text may be in a mapped file, which the result may outlast.
			return strings.Clone(v.Text(i))
		} else if typ.Variant == expr.Geometry {
			// The bytes are those of a geometry that was an operand.
			geometry, _, _ := types.GeometryType{}.Convert(sql.NewEmptyContext(), []byte(v.Text(i)))
			return geometry
		}
		return []byte(v.Text(i))
	case expr.Enum:
		return uint16(v.Int(i))
	case expr.Set:
		return uint64(v.Int(i))
	case expr.Date, expr.Datetime:
		return expr.Timestamp(v.Int(i)).Time()
	case expr.Time:
		return types.Timespan(v.Int(i))
	case expr.JSON:
		return v.Doc(i)
	}
	return nil
}

func boxInteger(typ *expr.Type, n int64) any {
	switch {
	case typ.Variant == expr.Boolean:
		return n != 0
	case typ.Variant == expr.Year:
		return int16(n)
	case typ.Bits != 0 && typ.Unsigned:
		return uint32(n)
	case typ.Bits != 0:
		return int32(n)
	case typ.Unsigned:
		return uint64(n)
	}
	return n
}

// Unbox sets a position of a vector of some type to one of go-mysql-server's values.
func Unbox(ctx *sql.Context, typ *expr.Type, v *expr.Vector, i int32, value any) error {
	if value == nil || typ.Kind == expr.Null {
		v.SetNull(i)
		return nil
	}
	if unboxExact(typ, v, i, value) {
		return nil
	}
	if typ.Kind == expr.JSON {
		doc, err := expr.DocOf(ctx, value)
		v.SetDoc(i, doc)
		return err
	}
	// go-mysql-server's functions and variables do not always give a value of the type that they claim.
	literal, err := literalOfValue(ctx, value, typ.Collation)
	if err != nil {
		return err
	}
	var converted *expr.Expr
	if typ.Kind == expr.Enum || typ.Kind == expr.Set {
		converted = (&expr.Column{Type: *typ}).Store(literal)
	} else {
		converted = expr.Convert(literal, *typ)
	}
	r := newRunner(ctx, nil)
	defer r.release()
	result, err := r.evaluator.Eval(converted, nil, expr.All(1))
	v.Set(i, result, 0)
	return err
}

// unboxExact reports whether a value has a Go type that holds its kind, and sets it if so.
func unboxExact(typ *expr.Type, v *expr.Vector, i int32, value any) (ok bool) {
	switch typ.Kind {
	case expr.Int, expr.Enum, expr.Set:
		if v.Ints()[i], ok = codec.Integer(value); !ok {
			var truth bool
			truth, ok = value.(bool)
			v.Ints()[i] = int64(bit.Of(truth))
		}
		return ok
	case expr.Text:
		return unboxText(v, i, value)
	}
	switch value := value.(type) {
	case *apd.Decimal:
		if ok = typ.Kind == expr.Decimal; ok {
			v.SetDecimal(i, expr.DecOf(value))
		}
	case float64:
		if ok = typ.Kind == expr.Double; ok {
			v.SetFloat(i, value)
		}
	case float32:
		if ok = typ.Kind == expr.Double; ok {
			v.SetFloat(i, float64(value))
		}
	case time.Time:
		if ok = typ.HasDate(); ok {
			v.Ints()[i] = int64(expr.TimestampOf(value))
		}
	case types.Timespan:
		if ok = typ.Kind == expr.Time; ok {
			v.Ints()[i] = int64(value)
		}
	}
	return ok
}

func unboxText(v *expr.Vector, i int32, value any) bool {
	switch value := value.(type) {
	case string:
		v.SetText(i, value)
	case []byte:
		v.SetText(i, string(value))
	case types.GeometryValue:
		v.SetText(i, string(value.Serialize()))
	default:
		return false
	}
	return true
}

// typeOfValue returns the type that a value's Go type stands for.
func typeOfValue(value any, collation sql.CollationID) (_ expr.Type, ok bool) {
	switch value := value.(type) {
	case bool:
		return expr.BooleanType, true
	case uint64:
		return expr.IntType(digitsOf(value), true), true
	case *apd.Decimal:
		return expr.DecOf(value).Type(), true
	case float32:
		return expr.FloatType, true
	case float64:
		return expr.DoubleType, true
	case string:
		return expr.TextType(int64(len(value)), collation, expr.Coercible), true
	case []byte, types.GeometryValue:
		return expr.BinaryType(expr.LongLength), true
	case time.Time:
		return expr.DatetimeType(expr.MaxFraction * bit.Of(value.Nanosecond() != 0)), true
	case types.Timespan:
		return expr.TimeType(expr.MaxFraction * bit.Of(value%1e6 != 0)), true
	case sql.JSONWrapper:
		return expr.JSONType, true
	}
	n, ok := codec.Integer(value)
	if n < 0 {
		return expr.IntType(digitsOf(-uint64(n)), false), ok
	}
	return expr.IntType(digitsOf(uint64(n)), false), ok
}

func digitsOf(n uint64) (digits int64) {
	for digits = 1; n >= 10; n /= 10 {
		digits++
	}
	return digits
}

// literalOfValue returns a literal whose type is that of a Go value, which is not nil.
func literalOfValue(ctx *sql.Context, value any, collation sql.CollationID) (*expr.Expr, error) {
	value, err := sql.UnwrapAny(ctx, value)
	if err != nil {
		return nil, err
	}
	if collation == sql.Collation_Unspecified {
		collation = sql.Collation_utf8mb4_0900_ai_ci
	}
	if n, ok := value.(uint); ok {
		value = uint64(n)
	}
	typ, ok := typeOfValue(value, collation)
	if !ok {
		return expr.TextLiteral(fmt.Sprint(value), collation), nil
	}
	return literalOfType(ctx, &typ, value)
}

func literalOfType(ctx *sql.Context, typ *expr.Type, value any) (*expr.Expr, error) {
	v := expr.NewConstant(typ)
	if f, ok := value.(float64); ok && (math.IsInf(f, 0) || math.IsNaN(f)) {
		value = nil
	}
	err := Unbox(ctx, typ, v, 0, value)
	return expr.Literal(*typ, v), err
}
