package userlock

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

// kind is one function. Its first argument, if any, is the name of a lock.
type kind struct {
	arguments int
	result    sql.Type
	run       func(c call, ctx *sql.Context, name string, row sql.Row) (any, error)
}

var kinds = map[string]kind{
	"get_lock":          {2, types.Int8, call.get},
	"release_lock":      {1, types.Int8, call.release},
	"is_free_lock":      {1, types.Int8, call.isFree},
	"is_used_lock":      {1, types.Uint32, call.isUsed},
	"release_all_locks": {0, types.Int64, call.releaseAll},
}

// Functions returns GET_LOCK and the other functions that concern these locks.
func (t *Table) Functions() (functions []sql.Function) {
	for name, k := range kinds {
		functions = append(functions, t.function(name, k))
	}
	return functions
}

func (t *Table) function(name string, k kind) sql.Function {
	return sql.FunctionN{Name: name, Fn: func(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		if len(args) != k.arguments {
			return nil, sql.ErrInvalidArgumentNumber.New(name, k.arguments, len(args))
		}
		return &call{k, t, name, args}, nil
	}}
}

type call struct {
	kind
	table    *Table
	function string
	args     []sql.Expression
}

var _ sql.FunctionExpression = call{}

func (c call) FunctionName() string       { return c.function }
func (call) Description() string          { return "takes, releases or looks at named locks." }
func (c call) Type(*sql.Context) sql.Type { return c.result }
func (call) IsNullable(*sql.Context) bool { return true }
func (call) IsNonDeterministic() bool     { return true }
func (c call) Children() []sql.Expression { return c.args }

func (c call) Resolved() bool {
	return !slices.ContainsFunc(c.args, func(arg sql.Expression) bool { return !arg.Resolved() })
}

func (c call) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	c.args = children
	return &c, nil
}

func (c call) String() string {
	args := make([]string, len(c.args))
	for i, arg := range c.args {
		args[i] = arg.String()
	}
	return fmt.Sprintf("%s(%s)", c.function, strings.Join(args, ", "))
}

func (c call) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	const erUserLockWrongName, longest = 3057, 64
	if len(c.args) == 0 {
		return c.run(c, ctx, "", row)
	}
	value, err := c.argument(ctx, row, 0, types.LongText)
	if err != nil {
		return nil, err
	}
	name, _ := value.(string)
	if name == "" || utf8.RuneCountInString(name) > longest {
		return nil, mysql.NewSQLError(erUserLockWrongName, "42000", "Incorrect user-level lock name '%.64s'.", name)
	}
	return c.run(c, ctx, strings.ToLower(name), row)
}

func (c call) argument(ctx *sql.Context, row sql.Row, i int, typ sql.Type) (any, error) {
	value, err := c.args[i].Eval(ctx, row)
	if err == nil {
		value, _, err = typ.Convert(ctx, value)
	}
	return value, err
}

func (c call) get(ctx *sql.Context, name string, row sql.Row) (any, error) {
	value, err := c.argument(ctx, row, 1, types.Float64)
	if err != nil {
		return nil, err
	}
	if err := c.charge(ctx, 1); err != nil {
		return nil, err
	}
	seconds, _ := value.(float64)
	timeout := time.Duration(max(-1, min(seconds, math.MaxInt32)) * float64(time.Second))
	got, err := c.table.acquire(ctx, ctx.ID(), name, timeout)
	return flag(got), err
}

func (c call) release(ctx *sql.Context, name string, _ sql.Row) (any, error) {
	holder := c.table.release(ctx.ID(), name)
	if holder == 0 {
		return nil, nil
	}
	return flag(holder == ctx.ID()), c.charge(ctx, 0)
}

func (c call) releaseAll(ctx *sql.Context, _ string, _ sql.Row) (any, error) {
	times := c.table.ReleaseAll(ctx.ID())
	return times, c.charge(ctx, 0)
}

func (c call) isFree(_ *sql.Context, name string, _ sql.Row) (any, error) {
	return flag(c.table.holder(name) == 0), nil
}

func (c call) isUsed(_ *sql.Context, name string, _ sql.Row) (any, error) {
	if holder := c.table.holder(name); holder != 0 {
		return holder, nil
	}
	return nil, nil
}

// charge counts the session's locks, and so many more, in its memory.
func (c call) charge(ctx *sql.Context, more int) error {
	const perLock = 512
	return ctx.Session.(*session.Session).Kept.Set(ctx, limit.Item{Kind: limit.UserLocks}, perLock*int64(c.table.count(ctx.ID())+more))
}

func flag(is bool) int8 {
	if is {
		return 1
	}
	return 0
}
