//go:build cgo && !gms_pure_go

package regex

import (
	"strings"
	"sync/atomic"

	stock "github.com/dolthub/go-icu-regex"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

var errIllegalArgument = mysql.NewSQLError(3685, mysql.SSUnknownSQLState, "Illegal argument to a regular expression.")

// Replaces reports whether this build has its own version of a function.
func Replaces(name string) bool {
	_, found := signatures[name]
	return found
}

func replacement(f sql.Function) sql.Function {
	own := signatures[f.FunctionName()]
	return sql.FunctionN{Name: f.FunctionName(), Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		return (&call{signature: own, function: f}).WithChildren(ctx, args...)
	}}
}

// call is a stock call, which gives the type and fills in arguments that are left out,
// with another way to evaluate it.
type call struct {
	sql.Expression
	signature
	function sql.Function
	// idle is the latest pattern. An evaluation takes it, so that no other can use it meanwhile.
	idle atomic.Pointer[matcher]
}

func (c *call) WithChildren(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	e, err := c.function.NewInstance(ctx, args)
	if err != nil {
		return nil, err
	}
	return &call{Expression: e, signature: c.signature, function: c.function}, nil
}

func (c *call) FunctionName() string { return c.function.FunctionName() }
func (c *call) Operator() string     { return c.function.FunctionName() }
func (c *call) Description() string  { return c.function.FunctionName() }

func (c *call) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, c.Expression)
}

func (c *call) Dispose(*sql.Context) { c.idle.Swap(nil).close() }

func (c *call) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	args := c.Children()
	values := make(sql.Row, len(args))
	for i, arg := range args {
		value, err := arg.Eval(ctx, row)
		if value == nil || err != nil {
			return nil, err
		}
		if value, _, err = c.params[i].Convert(ctx, value); err != nil {
			return nil, err
		}
		if values[i], err = sql.UnwrapAny(ctx, value); err != nil {
			return nil, err
		}
	}
	options := defaultOptions(ctx, args[0], args[1])
	if len(values) == len(c.params) {
		options += values[len(values)-1].(string)
	}
	m, err := c.take(values[1].(string), options)
	if err != nil {
		return nil, err
	}
	defer func() { c.idle.Swap(m).close() }()
	return c.compute(ctx, m, encode(values[0].(string)), values[2:])
}

func defaultOptions(ctx *sql.Context, text, pattern sql.Expression) string {
	left, leftCoercibility := sql.GetCoercibility(ctx, text)
	right, rightCoercibility := sql.GetCoercibility(ctx, pattern)
	if collation, _ := sql.ResolveCoercibility(left, leftCoercibility, right, rightCoercibility); strings.HasSuffix(collation.Name(), "_ci") {
		return "i"
	}
	return ""
}

func (c *call) take(pattern, options string) (*matcher, error) {
	var flags stock.RegexFlags
	for _, option := range options {
		switch option {
		case 'c':
			flags &^= stock.RegexFlags_Case_Insensitive
		case 'i':
			flags |= stock.RegexFlags_Case_Insensitive
		case 'm':
			flags |= stock.RegexFlags_Multiline
		case 'n':
			flags |= stock.RegexFlags_Dot_All
		case 'u':
			flags |= stock.RegexFlags_Unix_Lines
		default:
			return nil, sql.ErrInvalidArgument.New(c.FunctionName())
		}
	}
	if pattern == "" {
		return nil, errIllegalArgument
	}
	m := c.idle.Swap(nil)
	if m != nil && m.pattern == pattern && m.flags == flags {
		return m, nil
	}
	m.close()
	return compile(pattern, flags)
}

// signature is a function whose parameters are a text, a pattern, some others, and optional flags.
type signature struct {
	params  []sql.Type
	compute func(ctx *sql.Context, m *matcher, text units, others sql.Row) (any, error)
}

var signatures = func() map[string]signature {
	text, integer := types.LongText, types.Int32
	return map[string]signature{
		"regexp_like":    {[]sql.Type{text, text, text}, like},
		"regexp_instr":   {[]sql.Type{text, text, integer, integer, integer, text}, instr},
		"regexp_substr":  {[]sql.Type{text, text, integer, integer, text}, substr},
		"regexp_replace": {[]sql.Type{text, text, text, integer, integer, text}, replace},
	}
}()
