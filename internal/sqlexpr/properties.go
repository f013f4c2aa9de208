package sqlexpr

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/expr"
)

// actingFunctions do something beside giving a value, or see what such a function has done.
var actingFunctions = strings.Fields("benchmark get_lock is_free_lock is_used_lock last_insert_id load_file release_all_locks release_lock sleep sysdate")

var randomFunctions = strings.Fields("rand random_bytes uuid uuid_short")

func isCallOf(e sql.Expression, names []string) bool {
	f, ok := e.(sql.FunctionExpression)
	return ok && slices.Contains(names, strings.ToLower(f.FunctionName()))
}

// readsSession reports whether an expression is a call whose value is the session's, as it was when the statement began.
func readsSession(e sql.Expression) bool {
	return len(e.Children()) == 0 && isCallOf(e, []string{"last_insert_id", "connection_id", "database", "user", "current_user", "found_rows", "row_count"})
}

// Acts reports whether the top of an expression is a function whose number and order of calls can be seen from outside.
func Acts(e sql.Expression) bool { return isCallOf(e, actingFunctions) }

// IsVolatile reports whether the top of an expression may give two values for the same operands, within one statement.
func IsVolatile(e sql.Expression) bool {
	if _, isFunction := e.(sql.FunctionExpression); isFunction {
		return isCallOf(e, actingFunctions) || isCallOf(e, randomFunctions)
	}
	call, ok := e.(sql.NonDeterministicExpression)
	return ok && call.IsNonDeterministic()
}

// RejectsNulls reports whether a condition cannot be true when some fields are NULL.
func RejectsNulls(condition sql.Expression, isNull func(*expression.GetField) bool) bool {
	switch e := condition.(type) {
	case *expression.Alias:
		return RejectsNulls(e.Child, isNull)
	case *expression.And:
		return RejectsNulls(e.LeftChild, isNull) || RejectsNulls(e.RightChild, isNull)
	case *expression.Or:
		return RejectsNulls(e.LeftChild, isNull) && RejectsNulls(e.RightChild, isNull)
	case *expression.Not:
		if test, ok := e.Child.(*expression.IsNull); ok {
			return FollowsNulls(test.Child, isNull)
		}
	}
	return FollowsNulls(condition, isNull)
}

// strictOperators are NULL whenever an operand is.
var strictOperators = strings.Fields("not truth cast negate = <> < <= > >= + - * / div % date_add date_sub")

// FollowsNulls reports whether an expression is sure to be NULL when some fields are.
func FollowsNulls(e sql.Expression, isNull func(*expression.GetField) bool) bool {
	follows := func(e sql.Expression) bool { return FollowsNulls(e, isNull) }
	switch e := e.(type) {
	case *expression.GetField:
		return isNull(e)
	case *expression.And, *expression.Or:
		return follows(e.Children()[0]) && follows(e.Children()[1])
	case *expression.Alias, interface{ IsStrict() }:
		return slices.ContainsFunc(e.Children(), follows)
	}
	name, args := Operation(e)
	if name == "in" || name == "between" || name == "like" {
		return follows(args[0])
	}
	return slices.Contains(strictOperators, name) && slices.ContainsFunc(args, follows)
}

// IsNative reports whether package expr evaluates the top of an expression.
func IsNative(e sql.Expression) bool {
	switch e.(type) {
	case *Call, clockCall, *expression.And, *expression.Or:
		return true
	}
	name, _ := Operation(e)
	return name != ""
}

// AreAlike reports whether two types hold and compare their values in the same way.
func AreAlike(a, b expr.Type) bool {
	return a.Kind == b.Kind && a.Unsigned == b.Unsigned && a.Scale == b.Scale && a.Collation == b.Collation && slices.Equal(a.Members, b.Members) &&
		(a.Variant == b.Variant || a.Kind == expr.Text || a.Variant <= expr.Boolean && b.Variant <= expr.Boolean)
}
