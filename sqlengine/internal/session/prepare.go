package session

import (
	"fmt"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// CheckPreparedCount returns MySQL's error if a connection may not have so many prepared statements.
func CheckPreparedCount(count int) error {
	const erMaxPreparedStmtCount = 1461
	if most := sysvar.MaxPreparedStmtCount.Global(); int64(count) > most {
		return mysql.NewSQLError(erMaxPreparedStmtCount, "42000", "Can't create more than max_prepared_stmt_count statements (current value: %d)", most)
	}
	return nil
}

// namedStatement is what PREPARE makes.
type namedStatement struct {
	Prepared
	parameters int
}

// prepare runs PREPARE. As in MySQL, an older statement of that name is gone even if this one fails.
func (s *Session) prepare(ctx *sql.Context, engine *gms.Engine, prepare *ast.Prepare, out Output) error {
	name, text := strings.ToLower(prepare.Name), prepare.Expr
	s.forgetNamed(name)
	if err := CheckPreparedCount(len(s.named) + 1); err != nil {
		return err
	}
	if strings.HasPrefix(text, "@") {
		value, err := s.valueOfVariable(ctx, text)
		if err != nil {
			return err
		}
		if bytes, ok := value.([]byte); ok {
			text = string(bytes)
		} else if text = "NULL"; value != nil {
			text = fmt.Sprint(value)
		}
	}
	stmt, _, err := Parse(ctx, engine, text, false)
	if err != nil {
		return err
	} else if stmt.Parsed == nil {
		return mysql.NewSQLError(mysql.EREmptyQuery, "42000", "Query was empty")
	}
	switch stmt.Parsed.(type) {
	case *ast.Prepare, *ast.Execute, *ast.Deallocate:
		const erUnsupportedPS = 1295
		return mysql.NewSQLError(erUnsupportedPS, mysql.SSUnknownSQLState, "This command is not supported in the prepared statement protocol yet")
	}
	named := namedStatement{Prepared: NewPrepared(ctx, stmt.Text)}
	if named.parameters, err = named.CountParameters(); err != nil {
		return err
	}
	defer func(outer literals) { s.literals = outer }(s.literals)
	s.literals = s.literalsOf(stmt)
	if _, err := compile.Bind(ctx, engine.Analyzer, s.source(ctx, engine, Statement{Text: stmt.Text, Parsed: &ast.Prepare{Name: name, Expr: stmt.Text}})); err != nil {
		return err
	}
	if err := s.Kept.Set(ctx, limit.Item{Kind: limit.NamedStatement, Name: name}, limit.TreeBytes(ctx, text)); err != nil {
		return err
	}
	s.named[name] = named
	return acknowledge(ctx, out, types.OkResult{Info: plan.PrepareInfo{}})
}

// executeNamed runs the statement that an EXECUTE stands for.
func (s *Session) executeNamed(ctx *sql.Context, engine *gms.Engine, execute *ast.Execute, out Output) (err error) {
	named, found := s.named[strings.ToLower(execute.Name)]
	if !found {
		return sql.ErrUnknownPreparedStatement.New(execute.Name)
	}
	values := make([]any, len(execute.VarList))
	for i, name := range execute.VarList {
		if !strings.HasPrefix(name, "@") {
			return sql.ErrSyntaxError.New("EXECUTE takes only user variables, and not " + name)
		}
		if values[i], err = s.valueOfVariable(ctx, name); err != nil {
			return err
		}
	}
	if len(values) != named.parameters {
		return mysql.NewSQLError(mysql.ERWrongArguments, mysql.SSUnknownSQLState, "Incorrect arguments to EXECUTE")
	}
	return s.RunPrepared(ctx, engine, named.Prepared, values, func(stmt Statement) error {
		if stmt.variables = execute.VarList; s.RunNamed != nil {
			return s.RunNamed(ctx, stmt, out)
		}
		return s.Execute(ctx, engine, stmt, out)
	})
}

// valueOfVariable returns a user variable as a parameter.
func (s *Session) valueOfVariable(ctx *sql.Context, name string) (any, error) {
	typ, value, err := s.GetUserVariable(ctx, strings.Trim(name, "@`"))
	if err != nil {
		return nil, err
	}
	switch v := value.(type) {
	case nil, uint64, float64, *apd.Decimal, string, time.Time, types.Timespan:
		return v, nil
	case []byte:
		return codec.TextOrBytes(v), nil
	case float32:
		return float64(v), nil
	case bool:
		value, _, err = types.Int64.Convert(ctx, v)
		return value, err
	}
	if n, ok := codec.Integer(value); ok {
		return n, nil
	}
	text, err := typ.SQL(ctx, nil, value)
	return text.ToString(), err
}

// deallocate runs DEALLOCATE PREPARE.
func (s *Session) deallocate(ctx *sql.Context, name string, out Output) error {
	if _, found := s.named[strings.ToLower(name)]; !found {
		return sql.ErrUnknownPreparedStatement.New(name)
	}
	s.forgetNamed(strings.ToLower(name))
	return acknowledge(ctx, out, types.OkResult{})
}

func (s *Session) forgetNamed(name string) {
	s.Kept.Drop(limit.Item{Kind: limit.NamedStatement, Name: name})
	delete(s.named, name)
}

// acknowledge ends a statement that go-mysql-server has not run.
func acknowledge(ctx *sql.Context, out Output, outcome types.OkResult) error {
	sql.IncrementStatusVariable(ctx, "Questions", 1)
	ctx.ClearWarnings()
	ctx.GetLastQueryInfo().RowCount.Store(0)
	out.Begin(ctx, types.OkResultSchema, false)
	return out.Add(ctx, sql.Row{outcome})
}
