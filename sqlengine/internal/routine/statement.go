package routine

import (
	"cmp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// perform runs a statement that has no others in it. Its error may be a warning.
func (m *machine) perform(s *scope, stmt ast.Statement) error {
	switch stmt := stmt.(type) {
	case *ast.Declare:
		return m.declare(s, stmt)
	case *ast.OpenCursor:
		return s.cursor(stmt.Name).open(m)
	case *ast.FetchCursor:
		return s.cursor(stmt.Name).fetch(m, s, stmt.Variables)
	case *ast.CloseCursor:
		return s.cursor(stmt.Name).close()
	case *ast.Signal:
		return m.signal(s, stmt, nil)
	case *ast.Resignal:
		caught := innermost(s, func(s *scope) *mysql.SQLError { return s.caught })
		if caught == nil {
			return errNoHandlerActive
		}
		return m.signal(s, &stmt.Signal, caught)
	case *ast.Show:
		// It may be SHOW WARNINGS.
		return m.execute(s.bind(stmt))
	}
	m.ctx.ClearWarnings()
	var err error
	if set, ok := stmt.(*ast.Set); ok {
		err = m.set(s, set)
	} else if names := intoNames(stmt); names != nil {
		err = m.selectInto(s, stmt, names)
	} else {
		err = m.execute(s.bind(stmt))
	}
	return cmp.Or(err, m.lastWarning())
}

// query runs a statement that has been bound.
func (m *machine) query(stmt ast.Statement) (sql.Schema, []sql.Row, error) {
	if err := compile.Syntax(m.ctx, stmt); err != nil {
		return nil, nil, err
	}
	// The end of a statement that had the CALL's process would be taken for the end of the CALL.
	ctx := sql.NewContext(m.ctx.Context, sql.WithSession(m.ctx.Session))
	schema, iter, _, err := m.runner.QueryWithBindings(ctx, "", stmt, nil, nil)
	if err != nil {
		return nil, nil, err
	}
	rows, err := sql.RowIterToRows(ctx, iter)
	return schema, rows, err
}

// execute runs a statement that has been bound, and sends its result if it has one.
func (m *machine) execute(stmt ast.Statement) error {
	schema, rows, err := m.query(stmt)
	switch m.outcome = (types.OkResult{}); {
	case err != nil:
		return err
	case len(rows) == 1 && types.IsOkResult(rows[0]):
		m.outcome = types.GetOkResult(rows[0])
	case len(schema) > 0 && !types.IsOkResultSchema(schema):
		return m.Send(m.ctx, schema, rows)
	}
	return nil
}

// aside runs a query that ROW_COUNT and FOUND_ROWS are not to count.
func (m *machine) aside(s *scope, query ast.Statement) (sql.Schema, []sql.Row, error) {
	last := m.ctx.GetLastQueryInfo()
	defer last.RowCount.Store(last.RowCount.Load())
	defer last.FoundRows.Store(last.FoundRows.Load())
	return m.query(s.bind(query))
}

// oneRow stands in for DUAL. go-mysql-server makes a whole session each time that it asks whether a table is that.
var oneRow = ast.TableExprs{&ast.AliasedTableExpr{
	Expr: &ast.ValuesStatement{Rows: ast.Values{{&ast.NullVal{}}}, Columns: ast.Columns{ast.NewColIdent("procedure row")}},
	As:   ast.NewTableIdent("procedure row"), Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE},
}}

func (m *machine) evaluate(s *scope, e ast.Expr) (*expression.Literal, error) {
	schema, rows, err := m.aside(s, &ast.Select{SelectExprs: ast.SelectExprs{&ast.AliasedExpr{Expr: e, As: ast.NewColIdent("procedure value")}}, From: oneRow})
	if err != nil {
		return nil, err
	}
	return expression.NewLiteral(rows[0][0], schema[0].Type), nil
}

func (m *machine) test(s *scope, condition ast.Expr) (bool, error) {
	value, err := m.evaluate(s, condition)
	if err != nil || value.Val == nil {
		return false, err
	}
	return sql.ConvertToBool(m.ctx, value.Val)
}

func (m *machine) declare(s *scope, declare *ast.Declare) error {
	switch {
	case declare.Condition != nil:
		s.conditions[strings.ToLower(declare.Condition.Name)] = declare.Condition
	case declare.Cursor != nil:
		s.cursors[strings.ToLower(declare.Cursor.Name)] = &cursor{DeclareCursor: declare.Cursor, scope: s}
	case declare.Handler != nil:
		s.handlers = append(s.handlers, declare.Handler)
	default:
		return m.declareVariables(s, declare.Variables)
	}
	return nil
}

// declareVariables leaves them NULL if it fails, since a handler may carry on.
func (m *machine) declareVariables(s *scope, declared *ast.DeclareVariables) error {
	typ, err := types.ColumnTypeToType(&declared.VarType)
	if err != nil {
		return err
	}
	var value *expression.Literal
	if declared.VarType.Default != nil {
		value, err = m.evaluate(s, declared.VarType.Default)
	}
	for _, name := range declared.Names {
		v := m.newVariable(name.String(), typ)
		if s.variables[name.Lowered()] = v; value != nil && err == nil {
			err = v.set(m.ctx, value)
		}
	}
	return err
}

// set makes its assignments one by one, so that each sees those before it.
func (m *machine) set(s *scope, set *ast.Set) (err error) {
	if set.Exprs[0].Name.EqualString(ast.TransactionStr) {
		return m.execute(s.bind(set))
	}
	for _, assignment := range set.Exprs {
		if v := s.named(assignment.Name); v == nil || assignment.Scope != ast.SetScope_None {
			err = m.execute(s.bind(&ast.Set{Exprs: ast.SetVarExprs{assignment}}))
		} else if value, failure := m.evaluate(s, assignment.Expr); failure != nil {
			err = failure
		} else {
			err = v.set(m.ctx, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// intoNames returns the variables of a SELECT ... INTO, or nil.
func intoNames(stmt ast.Statement) (names []string) {
	if query, ok := stmt.(ast.SelectStatement); ok && query.GetInto() != nil {
		for _, name := range query.GetInto().Variables {
			names = append(names, name.String())
		}
	}
	return names
}

func dropInto(stmt ast.Statement) {
	switch stmt := stmt.(type) {
	case *ast.Select:
		stmt.Into = nil
	case *ast.SetOp:
		stmt.Into = nil
	case *ast.ParenSelect:
		dropInto(stmt.Select)
	}
}

func (m *machine) selectInto(s *scope, query ast.Statement, names []string) error {
	query = s.bind(query)
	dropInto(query)
	schema, rows, err := m.query(query)
	switch {
	case err != nil:
		return err
	case len(schema) != len(names):
		return sql.ErrColumnNumberDoesNotMatch.New()
	case len(rows) > 1:
		return sql.ErrMoreThanOneRow.New()
	}
	m.outcome = types.NewOkResult(len(rows))
	if m.ctx.GetLastQueryInfo().RowCount.Store(int64(len(rows))); len(rows) == 0 {
		return m.warn(errNoData)
	}
	return m.assign(s, names, schema, rows[0])
}

func (m *machine) assign(s *scope, names []string, schema sql.Schema, row sql.Row) error {
	targets, err := s.targets(names)
	for i := 0; i < len(targets) && err == nil; i++ {
		err = targets[i].set(m.ctx, expression.NewLiteral(row[i], schema[i].Type))
	}
	return err
}
