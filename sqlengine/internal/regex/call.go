//go:build cgo && !gms_pure_go

package regex

import (
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	stock "github.com/dolthub/go-icu-regex"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sqlexpr"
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
	// operands are the arguments under MySQL's conversions.
	operands []sql.Expression
	// idle is the latest pattern. An evaluation takes it, so that no other can use it meanwhile.
	idle atomic.Pointer[matcher]
}

func (c *call) WithChildren(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	e, err := c.function.NewInstance(ctx, args)
	if err != nil {
		return nil, err
	}
	changed := &call{Expression: e, signature: c.signature, function: c.function}
	texts, err := sqlexpr.MatchedAs(ctx, c.FunctionName(), args[:c.texts()]...)
	if err != nil {
		return nil, err
	}
	for i, arg := range e.Children() {
		switch c.params[i] {
		case textParam:
			arg = texts.Convert(ctx, arg)
		case integerParam:
			arg = sqlexpr.Integer.Convert(ctx, arg)
		default:
			arg = sqlexpr.AsText(ctx, arg)
		}
		changed.operands = append(changed.operands, arg)
	}
	return changed, nil
}

func (c *call) Type(ctx *sql.Context) sql.Type {
	if typ := c.Expression.Type(ctx); !types.IsText(typ) {
		return typ
	}
	return c.operands[0].Type(ctx)
}

func (c *call) FunctionName() string { return c.function.FunctionName() }
func (c *call) Operator() string     { return c.function.FunctionName() }
func (c *call) Description() string  { return c.function.FunctionName() }

func (c *call) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, c.operands[0])
}

func (c *call) Dispose(*sql.Context) { c.idle.Swap(nil).close() }

func (c *call) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	values, isBinary := make(sql.Row, len(c.operands)), false
	for i, operand := range c.operands {
		value, err := operand.Eval(ctx, row)
		if value == nil || err != nil {
			return nil, err
		}
		switch value := value.(type) {
		case int64:
			values[i] = int32(value)
		case string:
			values[i] = value
		case []byte:
			values[i], isBinary = bytesAsCharacters(value), true
		}
	}
	options := defaultOptions(ctx, c.operands[0])
	if len(values) == len(c.params) {
		options += values[len(values)-1].(string)
	}
	m, err := c.take(values[1].(string), options)
	if err != nil {
		return nil, err
	}
	defer func() { c.idle.Swap(m).close() }()
	result, err := c.compute(ctx, m, encode(values[0].(string)), values[2:])
	if text, ok := result.(string); ok && isBinary && types.IsBinaryType(c.Type(ctx)) {
		return charactersAsBytes(text), err
	}
	return result, err
}

// bytesAsCharacters gives each byte the character with its code, since ICU matches only characters.
func bytesAsCharacters(bytes []byte) string {
	text := make([]byte, 0, len(bytes))
	for _, b := range bytes {
		text = utf8.AppendRune(text, rune(b))
	}
	return string(text)
}

func charactersAsBytes(text string) []byte {
	bytes := make([]byte, 0, len(text))
	for _, c := range text {
		bytes = append(bytes, byte(c))
	}
	return bytes
}

func defaultOptions(ctx *sql.Context, text sql.Expression) string {
	if collation, _ := sql.GetCoercibility(ctx, text); strings.HasSuffix(collation.Name(), "_ci") {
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
			return nil, mysql.NewSQLError(mysql.ERWrongArguments, mysql.SSUnknownSQLState, "Incorrect arguments to %s", c.FunctionName())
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

// param says how a function reads an argument.
type param uint8

const (
	textParam param = iota
	integerParam
	flagsParam
)

// signature is a function whose parameters are a text, a pattern, some others, and optional flags.
type signature struct {
	params  []param
	compute func(ctx *sql.Context, m *matcher, text units, others sql.Row) (any, error)
}

// texts returns how many of the first parameters are text of one collation.
func (s signature) texts() int {
	return slices.IndexFunc(s.params, func(p param) bool { return p != textParam })
}

var signatures = func() map[string]signature {
	text, integer, flags := textParam, integerParam, flagsParam
	return map[string]signature{
		"regexp_like":    {[]param{text, text, flags}, like},
		"regexp_instr":   {[]param{text, text, integer, integer, integer, flags}, instr},
		"regexp_substr":  {[]param{text, text, integer, integer, flags}, substr},
		"regexp_replace": {[]param{text, text, text, integer, integer, flags}, replace},
	}
}()
