package session

import (
	"context"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// insertIDs has a session's LAST_INSERT_ID(), and what decides the insert id that the client is sent.
type insertIDs struct {
	last uint64
	// firings has the value within each trigger that is running, innermost last. What a
	// trigger makes of it is forgotten when the trigger ends.
	firings []firing

	// generated is the first number that the running statement gave to a row, and written the id of the last row that it wrote.
	generated, written uint64
	// assigned says that it has called LAST_INSERT_ID with an argument.
	assigned bool
	// unseenRows counts those that it has inserted past go-mysql-server.
	unseenRows uint64
}

type firing struct {
	// ctx ends with the trigger's run for one row.
	ctx  context.Context
	last uint64
}

// enterTrigger starts a firing, unless ctx is that of the present one.
func (ids *insertIDs) enterTrigger(ctx *sql.Context) {
	last := *ids.current()
	if n := len(ids.firings); n == 0 || ids.firings[n-1].ctx.Done() != ctx.Done() {
		ids.firings = append(ids.firings, firing{ctx.Context, last})
	}
}

// current returns the place of the value that LAST_INSERT_ID() now has.
func (ids *insertIDs) current() *uint64 {
	for n := len(ids.firings); n > 0; n-- {
		if ids.firings[n-1].ctx.Err() == nil {
			return &ids.firings[n-1].last
		}
		ids.firings = ids.firings[:n-1]
	}
	return &ids.last
}

func (ids *insertIDs) set(id uint64) { *ids.current() = id }

// isInsertIDVariable reports whether a system variable is another name for LAST_INSERT_ID().
func isInsertIDVariable(name string) bool {
	return strings.EqualFold(name, "last_insert_id") || strings.EqualFold(name, "identity")
}

func (ids *insertIDs) setVariable(ctx *sql.Context, name string, value any) error {
	converted, inRange, err := types.Uint64.Convert(ctx, value)
	id, ok := converted.(uint64)
	if !ok || inRange != sql.InRange || err != nil {
		return sql.ErrInvalidSystemVariableValue.New(name, value)
	}
	ids.set(id)
	return nil
}

// reported returns the running statement's insert id, which is mysql_insert_id() in the client.
func (ids *insertIDs) reported() uint64 {
	switch {
	case ids.generated != 0:
		return ids.generated
	case ids.assigned:
		return ids.last
	default:
		return ids.written
	}
}

// lastInsertID is a call of LAST_INSERT_ID. The stock one has no notion of triggers, and does not say that it was given a value.
type lastInsertID struct {
	sql.NonDeterministicExpression
}

func (f lastInsertID) FunctionName() string { return "last_insert_id" }
func (f lastInsertID) Description() string  { return "returns or sets the last AUTO_INCREMENT number." }

func (f lastInsertID) IsNullable(*sql.Context) bool { return len(f.Children()) > 0 }

func (f lastInsertID) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return newLastInsertID(ctx, children...)
}

func newLastInsertID(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	stock, err := function.NewLastInsertId(ctx, args...)
	if err != nil {
		return nil, err
	}
	return lastInsertID{stock.(sql.NonDeterministicExpression)}, nil
}

func (f lastInsertID) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	ids, args := &ctx.Session.(*Session).ids, f.Children()
	if len(args) == 0 {
		return *ids.current(), nil
	}
	value, err := args[0].Eval(ctx, row)
	if err != nil {
		return nil, err
	}
	var id uint64
	if value != nil {
		// A negative number wraps round, and text counts as far as it is a number.
		converted, _, _ := types.Uint64.Convert(ctx, value)
		id, _ = converted.(uint64)
		value = id
	}
	place := ids.current()
	*place, ids.assigned = id, ids.assigned || place == &ids.last
	return value, nil
}

// LastInsertID returns the function LAST_INSERT_ID, whose state is in the calling [Session].
func LastInsertID() sql.Function { return sql.FunctionN{Name: "last_insert_id", Fn: newLastInsertID} }
