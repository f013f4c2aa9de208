package compile

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder has a hook for functions alone. So an operator that needs correcting is put
// in a call to one of these, whose names no user would write.
const (
	arithmetic    = "corrected arithmetic"
	inversion     = "inverted bits"
	negation      = "negated number"
	asText        = "spelled out"
	choice        = "unified case"
	textCast      = "text cast"
	timeCast      = "time cast"
	wholeCast     = "whole cast"
	numberCast    = "number cast"
	yearCast      = "year cast"
	otherCast     = "other cast"
	extraction    = "extracted unit"
	parenthesized = "in parentheses"
	insertedValue = "inserted value"
	wideLiteral   = "wide literal"
	casedLiteral  = "cased literal"
	anchor        = "anchor value"
	atDepth       = "argument at depth"
)

var syntaxBinders = map[string]binder{
	arithmetic:    unwrapping(correctArithmetic),
	inversion:     unwrapping(invert),
	choice:        unwrapping(correctCase),
	negation:      unwrapping(negate),
	asText:        unwrapping(func(ctx *sql.Context, e sql.Expression) (sql.Expression, error) { return spelled(ctx, e), nil }),
	textCast:      casting(castToText),
	timeCast:      casting(castToTime),
	numberCast:    casting(castDateToNumber),
	yearCast:      casting(castToYear),
	otherCast:     casting(func(_ *sql.Context, cast *expression.Convert) (sql.Expression, error) { return cast, nil }),
	extraction:    unwrapping(showUnit),
	parenthesized: unwrapping(showParentheses),
	wideLiteral:   unwrapping(widenLiteral),
	casedLiteral:  unwrapping(showCase),
	anchor:        unwrapping(keepTimeType),
	atDepth:       showDepth,
	// The stock cast takes a scale of 0 for any scale.
	wholeCast: casting(func(_ *sql.Context, cast *expression.Convert) (sql.Expression, error) {
		return converted(cast, types.MustCreateColumnDecimalType(types.DecimalTypeMaxPrecision, 0)), nil
	}),
	limit.MatchFunction: unwrapping(limit.BoundMatch),
	insertedValue: unwrapping(func(_ *sql.Context, column *expression.GetField) (sql.Expression, error) {
		return inserted{column}, nil
	}),
}

func unwrapping[T sql.Expression](correct func(*sql.Context, T) (sql.Expression, error)) binder {
	return func(ctx *sql.Context, _ sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != 1 {
			return nil, sql.ErrInvalidArgumentNumber.New("operator", 1, len(args))
		}
		if e, ok := args[0].(T); ok {
			return correct(ctx, e)
		}
		return args[0], nil
	}
}

func callOf(name string, args ...ast.Expr) *ast.FuncExpr {
	call := &ast.FuncExpr{Name: ast.NewColIdent(name)}
	for _, arg := range args {
		call.Exprs = append(call.Exprs, &ast.AliasedExpr{Expr: arg})
	}
	return call
}

// spellOut has an operand taken as text, once.
func spellOut(e *ast.Expr) {
	if call, ok := (*e).(*ast.FuncExpr); !ok || !call.Name.EqualString(asText) {
		*e = callOf(asText, *e)
	}
}

// substitutes gathers what is to take the place of a statement's expressions.
type substitutes map[ast.Expr]ast.Expr

func (s substitutes) consider(node ast.SQLNode) {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		if slices.Contains([]string{ast.PlusStr, ast.MinusStr, ast.MultStr, ast.IntDivStr}, node.Operator) {
			s[node] = callOf(arithmetic, node)
		}
	case *ast.UnaryExpr:
		if node.Operator == ast.TildaStr {
			s[node] = callOf(inversion, node.Expr)
		} else if _, isLiteral := node.Expr.(*ast.SQLVal); node.Operator == ast.UMinusStr && !isLiteral {
			s[node] = callOf(negation, node)
		}
	case *ast.ConvertExpr:
		node.Expr, s[node] = spellOutArrow(node.Expr), callOf(otherCast, node)
		switch to := node.Type; strings.ToLower(to.Type) {
		case "char", "nchar":
			s[node] = callOf(textCast, node)
			// The stock cast counts bytes.
			if to.Length != nil {
				whole := &ast.ConvertExpr{Name: node.Name, Expr: node.Expr, Type: &ast.ConvertType{Type: to.Type, Operator: to.Operator, Charset: to.Charset}}
				s[node] = callOf("left", callOf(textCast, whole), to.Length)
			}
		case "year":
			s[node] = callOf(yearCast, node)
		case "time":
			s[node] = callOf(timeCast, node)
		case "signed", "unsigned":
			s[node] = callOf(numberCast, node)
		case "decimal":
			if to.Scale == nil || string(to.Scale.Val) == "0" {
				s[node] = callOf(wholeCast, node)
			}
		}
	case *ast.ExtractFuncExpr:
		s[node] = callOf(extraction, node)
	case *ast.CaseExpr:
		s[node] = callOf(choice, node)
	case *ast.TrimExpr:
		spellOut(&node.Str)
	case *ast.ComparisonExpr:
		if node.Operator == ast.RegexpStr || node.Operator == ast.NotRegexpStr {
			spellOut(&node.Left)
		}
		if spelledOut := spellOutQuantifier(node); spelledOut != nil {
			s[node] = spelledOut
		}
	case *ast.FuncExpr:
		if value := castTimeLiteral(node); value != nil {
			s.consider(value)
			s[node] = cmp.Or(s[value], value)
		}
	case *ast.Insert:
		s.considerInserted(node)
	}
}

// apply puts them in place.
func (s substitutes) apply(root ast.SQLNode) {
	parse.Rewrite(root, func(e ast.Expr) ast.Expr {
		// Not every expression can be the key of a map.
		if reflect.TypeOf(e).Kind() != reflect.Pointer || s[e] == nil {
			return e
		}
		// Some substitutes are made of the operands, which may have been replaced by now.
		s.consider(e)
		return s[e]
	})
}
