package physical

import (
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// sampledRows is the sample of a table whose columns have some ids.
type sampledRows struct {
	*column.Sample
	columns []algebra.ID
}

// Load implements [expr.Source].
func (s sampledRows) Load(ref expr.Ref, _ expr.Selection, _ *expr.Vector) (*expr.Vector, error) {
	leaf := ref.(*sqlexpr.Leaf)
	ordinal := slices.Index(s.columns, algebra.IDOf(leaf.Expression))
	if ordinal < 0 {
		return nil, sql.ErrColumnNotFound.New(ref)
	}
	return s.Vector(ordinal, &leaf.Type), nil
}

// passing keeps, in place, those of some rows for which a condition is true.
func (s sampledRows) passing(ctx *sql.Context, e *algebra.Expr, rows expr.Selection) (_ expr.Selection, err error) {
	evaluator := expr.NewEvaluator(sqlexpr.Quiet{Session: sqlexpr.Session{Context: ctx}})
	defer evaluator.Release()
	sqlexpr.Making(ctx).Estimate(func() { rows, err = evaluator.Filter(e.Typed, s, rows, rows[:0]) })
	return rows, err
}

// guard has a kept plan serve only those values with which about as many of a table's sampled rows pass some conditions as do now.
func (t *table) guard(conditions []*algebra.Expr) {
	template := sqlexpr.Making(t.planner.ctx)
	if template == nil || t.size() < leastGuarded || t.sampled() == nil {
		return
	}
	tested := only(conditions, func(e *algebra.Expr) bool { return sqlexpr.HasSlot(e.Bound) && !isCostly(e) && !e.IsForeign })
	if !slices.ContainsFunc(tested, t.variesByValue) {
		return
	}
	// Text is slow to compare, so a part of the sample must do.
	stride, stored, columns := 1, t.Table, t.Columns
	if slices.ContainsFunc(algebra.ReadsOf(tested).List(), t.planner.isText) {
		stride = 4
	}
	var room expr.Selection
	count := func(ctx *sql.Context) int {
		sample, err := stored.Sample(ctx)
		room = room[:0]
		for i := 0; err == nil && i < sample.Len(); i += stride {
			room = append(room, int32(i))
		}
		for i := 0; i < len(tested) && err == nil; i++ {
			room, err = sampledRows{sample, columns}.passing(ctx, tested[i], room)
		}
		return len(room)
	}
	planned := count(t.planner.ctx)
	template.Require(fmt.Sprint(tested), func(ctx *sql.Context) sqlexpr.Fit {
		const factor, noise = 4, 2
		if passed := count(ctx); max(passed, planned) > factor*min(passed, planned)+noise {
			return sqlexpr.Unsuited
		}
		return sqlexpr.Fits
	})
}

// leastGuarded is the size below which any plan reads a table in less time than it takes to choose another.
const leastGuarded = 4096

// variesByValue reports whether a condition may keep many more rows with one value than with another.
func (t *table) variesByValue(e *algebra.Expr) bool {
	listed := t.termOf(e, e.Bound)
	if listed == nil || listed.Test != column.In {
		return true
	}
	o := origin{t, listed.Ordinal}
	return o.skew() > 0 || o.distinct() < leastSampled
}
