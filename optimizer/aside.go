package optimizer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// precondition numbers what must hold for the rule to apply. They are listed on [Install].
type precondition int

const (
	hasThreshold precondition = iota + 1
	isJoin
	isAbsorbable
	isSelfContained
	hasKeys
	hasKnownAggregates
	isSmallEnough
	isValid
	isCheaper
)

const asidePrefix = "threshold rule stood aside"

// asideError says why the rule leaves a plan as it is. It never reaches the user as an error.
type asideError struct {
	failed precondition
	detail string
	// final says that the reason holds at the node's child too.
	final bool
}

func (e asideError) Error() string {
	return fmt.Sprintf("%s (precondition %d): %s", asidePrefix, e.failed, e.detail)
}

func standAside(failed precondition, format string, args ...any) error {
	return asideError{failed, fmt.Sprintf(format, args...), failed == isSmallEnough || failed == isValid || failed == isCheaper}
}

func isAside(err error) bool { return errors.As(err, new(asideError)) }

// isFinal reports whether a reason for standing aside at a node holds at its child too.
func isFinal(err error) bool {
	var aside asideError
	return errors.As(err, &aside) && aside.final
}

type explainingKey struct{}

// Explaining returns a context in which the rule leaves a note, for SHOW WARNINGS,
// wherever it stands aside.
func Explaining(ctx *sql.Context) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, explainingKey{}, true))
}

func isExplaining(ctx *sql.Context) bool { return ctx.Value(explainingKey{}) != nil }

// isDual reports whether a node is the table of a query with no FROM, whose subqueries are planned by themselves.
func isDual(n sql.Node) bool {
	table, ok := n.(*plan.ResolvedTable)
	return ok && plan.IsDualTable(table.Table)
}

// explainAside gives a statement one reason at most, and none for a node that has one
// of our operators beneath it after all.
func explainAside(ctx *sql.Context, n sql.Node, reason error) {
	// MySQL gives this number to the notes of EXPLAIN.
	const erYes = 1003
	isSaid := func(w *sql.Warning) bool { return strings.HasPrefix(w.Message, asidePrefix) }
	aside, _ := errors.AsType[asideError](reason)
	if (aside.failed == hasThreshold && !isExplaining(ctx)) || hasNode(n, isAccelerated) || hasNode(n, isDual) {
		return
	}
	if aside.failed != hasThreshold {
		sqlexpr.Making(ctx).Count(metrics.RuleStoodAside)
	}
	if isExplaining(ctx) && !slices.ContainsFunc(ctx.Warnings(), isSaid) {
		ctx.Session.Warn(&sql.Warning{Level: "Note", Code: erYes, Message: reason.Error()})
	}
}
