package session

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/routine"
)

// Prepared is a prepared statement, with the state of the session that gave its text a meaning.
// As in MySQL, the rest of sql_mode is read when it is run.
type Prepared struct {
	Text     string
	database string
	options  ast.ParserOptions
	// hasShape says that the statement is of a kind whose plans are kept.
	hasShape bool
}

// NewPrepared returns a text as it is to be understood from now on.
func NewPrepared(ctx *sql.Context, text string) Prepared {
	return Prepared{text, ctx.GetCurrentDatabase(), sql.LoadSqlMode(ctx).ParserOptions(), parse.HasShape(text)}
}

// CountParameters returns how many values the statement takes.
func (p Prepared) CountParameters() (n int, err error) {
	const erTooManyPlaceholders = 1390
	if n = parse.CountParameters(p.Text, p.options); n > math.MaxUint16 {
		return 0, mysql.NewSQLError(erTooManyPlaceholders, mysql.SSUnknownSQLState, "Prepared statement contains too many placeholders")
	}
	return n, nil
}

// RunPrepared calls run with a prepared statement and its values, in the database that was current when it was prepared.
// Each value is one that [literalOf] takes.
func (s *Session) RunPrepared(ctx *sql.Context, engine *gms.Engine, p Prepared, values []any, run func(Statement) error) (err error) {
	var stmt Statement
	if current := s.GetCurrentDatabase(); current != p.database {
		defer func() {
			if err != nil || !leaves(stmt.Parsed, current) {
				s.SetCurrentDatabase(current)
			} else if _, uses := stmt.Parsed.(*ast.Use); !uses {
				s.SetCurrentDatabase("")
			}
		}()
		s.SetCurrentDatabase(p.database)
	}
	wasLeased := s.lease.isTaken
	stmt, hasPlan := s.readPrepared(ctx, p, values)
	isLeased := s.lease.isTaken && !wasLeased
	if isLeased {
		defer func() { s.Release(err) }()
	}
	if !hasPlan {
		if stmt, _, err = parseWith(ctx, engine, p.Text, false, p.options); err != nil {
			return err
		}
		bind(&stmt, values)
	}
	stmt.isLeased = isLeased
	return run(stmt)
}

// bind gives a statement's placeholders their values, as literals.
func bind(stmt *Statement, values []any) {
	if len(values) > 0 {
		stmt.Bindings = make(map[string]ast.Expr, len(values))
	}
	for i, value := range values {
		stmt.Bindings["v"+strconv.Itoa(i+1)] = literalOf(value)
	}
	if slices.ContainsFunc(values, func(value any) bool { return value == nil }) {
		countNullAsZero(*stmt)
	}
	if slices.ContainsFunc(values, func(value any) bool { text, _ := value.(string); return exactNumber(text) != nil }) {
		keepDigits(*stmt)
	}
}

// countNullAsZero changes the bindings that give a LIMIT or an OFFSET a NULL.
func countNullAsZero(stmt Statement) {
	parse.Visit(stmt.Parsed, func(node ast.SQLNode) {
		limit, ok := node.(*ast.Limit)
		if !ok {
			return
		}
		for _, e := range []ast.Expr{limit.Rowcount, limit.Offset} {
			if _, isNull := stmt.Bindings[compile.ParameterName(e)].(*ast.NullVal); isNull {
				stmt.Bindings[compile.ParameterName(e)] = literalOf(int64(0))
			}
		}
	})
}

// keepDigits changes the bindings that are numbers sent as text, and operands of arithmetic. PHP's drivers send all
// values so. As text they would make the result a DOUBLE, where MySQL gives them the type of the other operand.
func keepDigits(stmt Statement) {
	parse.Visit(stmt.Parsed, func(node ast.SQLNode) {
		operator, both := compile.Operator(node)
		if !slices.Contains([]string{ast.PlusStr, ast.MinusStr, ast.MultStr, ast.DivStr, ast.IntDivStr, ast.ModStr}, operator) {
			return
		}
		for _, operands := range [][2]ast.Expr{{both[0], both[1]}, {both[1], both[0]}} {
			if _, isInterval := operands[1].(*ast.IntervalExpr); isInterval || compile.ParameterName(operands[1]) != "" {
				continue
			}
			name := compile.ParameterName(operands[0])
			if text, ok := stmt.Bindings[name].(*ast.SQLVal); ok && text.Type == ast.StrVal {
				stmt.Bindings[name] = cmp.Or(exactNumber(string(text.Val)), stmt.Bindings[name])
			}
		}
	})
}

// exactNumber returns the literal for a text that is a plain integer or decimal, or else nil.
func exactNumber(text string) ast.Expr {
	if len(text) > types.DecimalTypeMaxPrecision {
		return nil
	}
	whole, fraction, hasPoint := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	switch {
	case whole == "" || strings.Trim(whole, "0123456789") != "" || strings.Trim(fraction, "0123456789") != "":
		return nil
	case hasPoint:
		return ast.NewFloatVal([]byte(text))
	default:
		return ast.NewIntVal([]byte(text))
	}
}

// leaves reports whether a statement ends a session's use of a database.
func leaves(stmt ast.Statement, database string) bool {
	drop, ok := stmt.(*ast.DBDDL)
	_, uses := stmt.(*ast.Use)
	return uses || ok && drop.Action == ast.DropStr && strings.EqualFold(drop.DBName, database)
}

// literalOf spells a parameter as a client would where that keeps its type, so that it
// is corrected and planned as such a literal is.
func literalOf(value any) ast.Expr {
	switch v := value.(type) {
	case nil:
		return &ast.NullVal{}
	case int64:
		return ast.NewIntVal(strconv.AppendInt(nil, v, 10))
	case uint64:
		return ast.NewIntVal(strconv.AppendUint(nil, v, 10))
	case float64:
		return ast.NewFloatVal(strconv.AppendFloat(nil, v, 'e', -1, 64))
	case *apd.Decimal:
		text := v.Append(nil, 'f')
		if v.Exponent >= 0 {
			text = append(text, '.')
		}
		return ast.NewFloatVal(text)
	case string:
		return ast.NewStrVal([]byte(v))
	case []byte:
		return routine.Inject(expression.NewLiteral(string(v), types.LongBlob))
	case codec.Date:
		return routine.Inject(expression.NewLiteral(time.Time(v), types.Date))
	case time.Time:
		return routine.Inject(expression.NewLiteral(v, types.DatetimeMaxPrecision))
	case types.Timespan:
		return routine.Inject(expression.NewLiteral(v, types.Time))
	}
	panic(fmt.Sprintf("a parameter cannot be a %T", value))
}
