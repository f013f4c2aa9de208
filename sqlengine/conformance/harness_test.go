package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/enginetest"
	"github.com/dolthub/go-mysql-server/enginetest/queries"
	"github.com/dolthub/go-mysql-server/enginetest/scriptgen/setup"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
	"github.com/stretchr/testify/require"
	kinds "gopkg.in/src-d/go-errors.v1"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/errcode"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/rowexec"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

// suitesMode is go-mysql-server's default sql_mode, which the suites expect.
const suitesMode = "NO_ENGINE_SUBSTITUTION,ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES"

// suitesRecursion is go-mysql-server's fixed limit on the rounds of a recursion, which the suites expect.
const suitesRecursion = 10001

// harness gives enginetest a new store for each engine, and runs its statements
// through the server's own statement boundary.
type harness struct {
	scripts  []setup.SetupScript
	engine   *engine
	sessions []*session.Session
}

var (
	_ enginetest.ClientHarness           = (*harness)(nil)
	_ enginetest.TransactionHarness      = (*harness)(nil)
	_ enginetest.ResultEvaluationHarness = (*harness)(nil)

	lastSessionID atomic.Uint32
	root          = sql.Client{User: "root", Address: "localhost"}
	// suitesCollation is go-mysql-server's default, which the suites expect.
	suitesCollation = sql.Collation_Default.Name()
)

func (*harness) SupportsNativeIndexCreation() bool { return true }
func (*harness) SupportsForeignKeys() bool         { return true }
func (*harness) SupportsKeylessTables() bool       { return true }

func (h *harness) Setup(scripts ...[]setup.SetupScript) { h.scripts = slices.Concat(scripts...) }

func (h *harness) newSession(client sql.Client) *sql.Context {
	s := session.New(sql.NewBaseSessionWithClientServer("address", client, lastSessionID.Add(1)), h.engine.catalog)
	h.sessions = append(h.sessions, s)
	return sql.NewContext(context.Background(), sql.WithSession(s))
}

func (h *harness) NewSession() *sql.Context { return h.newSession(root) }

func (h *harness) NewContextWithClient(client sql.Client) *sql.Context { return h.newSession(client) }

func (h *harness) NewContext() *sql.Context {
	if h.engine == nil {
		return sql.NewEmptyContext()
	}
	return sql.NewContext(context.Background(), sql.WithSession(h.sessions[0]))
}

func (h *harness) close() (err error) {
	for _, s := range h.sessions {
		err = errors.Join(err, s.Close())
	}
	if h.engine != nil {
		err = errors.Join(err, h.engine.catalog.Close())
	}
	h.engine, h.sessions = nil, nil
	return err
}

func (h *harness) NewEngine(t *testing.T) (enginetest.QueryEngine, error) {
	require.NoError(t, h.close())
	c, err := catalog.Open(kv.Options{InMemory: true})
	require.NoError(t, err)
	// The engine is assembled as a server's is, but without accounts and the other guards.
	require.NoError(t, upstream.Apply())
	a, err := compile.NewAnalyzer(c)
	require.NoError(t, err)
	stock := session.NewEngine(a)
	compile.ProvideFunctions(a, []sql.Function{session.LastInsertID()})
	rowexec.Install(a, session.NewSteps(a), nil)
	// The suites expect go-mysql-server's defaults. A lock that one session holds while
	// the same goroutine runs another would never be released.
	require.NoError(t, sql.SystemVariables.AssignValues(map[string]any{
		"collation_server": suitesCollation, "collation_connection": suitesCollation, "innodb_lock_wait_timeout": 1,
		"max_allowed_packet": 1 << 30, "cte_max_recursion_depth": suitesRecursion,
	}))
	mode, _, _ := sql.SystemVariables.GetGlobal("sql_mode")
	sql.SystemVariables.AddSystemVariables([]sql.SystemVariable{sysvar.Define("sql_mode", sql.SystemVariableScope_Both, mode.GetType(), suitesMode)})
	stock.Analyzer.Catalog.MySQLDb.SetPersister(&mysql_db.NoopPersister{})
	stock.Analyzer.Catalog.MySQLDb.AddRootAccount()
	h.engine = &engine{stock: stock, catalog: c, harness: h}
	fmt.Println(newScript)
	ctx := h.NewSession()
	if len(h.scripts) == 0 {
		h.scripts = setup.MydbData
	}
	for _, statement := range slices.Concat(h.scripts...) {
		// One of the common tables has a vector index, which only the vector suites use.
		if _, _, _, err := h.engine.Query(ctx, statement); err != nil && !strings.Contains(strings.ToLower(statement), "create vector index") {
			return nil, err
		}
	}
	return h.engine, nil
}

func (h *harness) EvaluateQueryResults(t *testing.T, want []sql.Row, columns []*sql.Column, schema sql.Schema, got []sql.Row, query string, _ queries.WrapBehavior) {
	acceptTypes(t, want, columns, schema, got)
	asWritten(t, check{Expected: rowsText(query, want), Columns: columns != nil}, func(t *testing.T) {
		enginetest.CheckResults(h.NewContext(), t, struct{ enginetest.Harness }{h}, want, columns, schema, got, query, h.engine)
	})
}

func (*harness) EvaluateExpectedError(t *testing.T, want string, err error) {
	if err.Error() != want && !acceptDuplicate(want, err) && !acceptError(err) {
		asWritten(t, check{Expected: someError}, func(t *testing.T) { require.Equal(t, want, err.Error()) })
	}
}

func (*harness) EvaluateExpectedErrorKind(t *testing.T, want *kinds.Kind, err error) {
	if want.Is(err) || acceptError(err) {
		return
	}
	asWritten(t, check{Expected: errorText(errcode.Of(want.New()).Num)}, func(t *testing.T) {
		require.Failf(t, "another kind of error", "want an error like %q, got %v", want.Message, err)
	})
}

type engine struct {
	stock   *gms.Engine
	catalog *catalog.Catalog
	harness *harness
	// prepared is the text that was last prepared. The prepared suites then run it with its literals bound as parameters.
	prepared string
	// parsed is the tree that tqdb's parser made of it. The suites may replace it by one of vitess's own.
	parsed ast.Statement
}

// adopt gives a context from before the engine was made a session on it.
func (e *engine) adopt(ctx *sql.Context) *session.Session {
	if s, ok := ctx.Session.(*session.Session); !ok || !slices.Contains(e.harness.sessions, s) {
		database := ctx.GetCurrentDatabase()
		ctx.Session = e.harness.sessions[0]
		ctx.SetCurrentDatabase(database)
	}
	return ctx.Session.(*session.Session)
}

func (e *engine) PrepareQuery(ctx *sql.Context, text string) (n sql.Node, err error) {
	e.prepared = text
	err = e.adopt(ctx).Run(ctx, session.Writes, func() (err error) {
		n, err = e.stock.PrepareQuery(ctx, text)
		return err
	})
	if err != nil {
		traceStatement(statementIn(ctx, text))
		return nil, expectedError(text, err)
	}
	e.parsed, _ = ctx.GetPreparedQuery(text)
	return n, nil
}

func (e *engine) AnalyzeQuery(ctx *sql.Context, text string) (n sql.Node, err error) {
	err = e.adopt(ctx).Run(ctx, session.Reads, func() error {
		bound, _, _, flags, err := planbuilder.New(ctx, e.stock.Analyzer.Catalog, nil).Parse(text, nil, false)
		if err == nil {
			n, err = compile.Analyze(ctx, e.stock.Analyzer, bound, flags)
		}
		return err
	})
	return choicesOf(ctx, n), err
}

// Query is how the suites run their set-up.
func (e *engine) Query(ctx *sql.Context, text string) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	return e.QueryWithBindings(ctx, respellSetUp(text), nil, nil, nil)
}

// statementIn describes a statement for the trace, as one that has failed.
func statementIn(ctx *sql.Context, text string) statement {
	return statement{Session: ctx.ID(), User: ctx.Client().User, Database: ctx.GetCurrentDatabase(), SQL: text, Outcome: failed}
}

func (e *engine) QueryWithBindings(ctx *sql.Context, text string, _ ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	out, err := e.run(ctx, text, bindings)
	if err != nil {
		return nil, nil, nil, expectedError(e.prepared, err)
	}
	acceptWarnings(text, ctx.Warnings())
	return out.schema, sql.RowsToRowIter(out.rows...), flags, nil
}

// run runs a statement and traces it.
func (e *engine) run(ctx *sql.Context, text string, bindings map[string]ast.Expr) (out oneResult, _ error) {
	s := e.adopt(ctx)
	traced := statementIn(ctx, text)
	defer func() { traceStatement(traced) }()
	stmt, _, err := session.Parse(ctx, e.stock, text, false)
	// The prepared suites leave a tree with the session, under a text that may not parse.
	if prepared, ok := s.GetPreparedQuery(text); ok {
		if stmt, err = (session.Statement{Text: text, Parsed: prepared}), nil; prepared != e.parsed {
			restorePositions(prepared, bindings)
			err = compile.Syntax(ctx, prepared)
		}
	}
	if err != nil || stmt.Parsed == nil {
		return out, err
	}
	if len(bindings) > 0 {
		if !strings.Contains(text, "?") {
			traced.SQL = e.prepared
		}
		traced.SQL = withLiterals(traced.SQL, bindings)
	}
	defer s.UnprepareQuery(stmt.Text)
	stmt.Bindings = bindings
	if err := s.Execute(ctx.WithQuery(text), e.stock, stmt, &out); err != nil {
		return out, err
	}
	if traced.Outcome = gaveRows; len(out.schema) == 0 || types.IsOkResultSchema(out.schema) {
		traced.Outcome = gaveOK
	}
	return out, nil
}

// restorePositions puts back the positions in ORDER BY, which the prepared suites bind as they do every literal.
// As in MySQL, a parameter there is only a constant.
func restorePositions(stmt ast.Statement, bindings map[string]ast.Expr) {
	parse.Visit(stmt, func(node ast.SQLNode) {
		if order, ok := node.(*ast.Order); ok {
			if parameter, ok := order.Expr.(*ast.SQLVal); ok && parameter.Type == ast.ValArg {
				order.Expr = bindings[strings.TrimPrefix(string(parameter.Val), ":")]
			}
		}
	})
}

// withLiterals writes the bound values in place of a statement's question marks, if it has one for each.
func withLiterals(text string, bindings map[string]ast.Expr) string {
	pieces := strings.Split(text, "?")
	if len(pieces) != len(bindings)+1 {
		return text
	}
	for i := 1; i < len(pieces); i++ {
		pieces[i] = ast.String(bindings[fmt.Sprint("v", i)]) + pieces[i]
	}
	return strings.Join(pieces, "")
}

// oneResult keeps what the suites look at: a procedure's last result, or else the statement's own.
type oneResult struct {
	schema sql.Schema
	rows   []sql.Row
	ahead  bool
}

func (*oneResult) TakesResults() bool { return true }

func (r *oneResult) SendParameters(ctx *sql.Context, schema sql.Schema, row sql.Row) error {
	return r.SendAhead(ctx, schema, []sql.Row{row})
}

func (r *oneResult) SendAhead(_ *sql.Context, schema sql.Schema, rows []sql.Row) error {
	*r = oneResult{schema, rows, true}
	return nil
}

func (r *oneResult) Begin(_ *sql.Context, schema sql.Schema, _ bool) {
	if !r.ahead {
		*r = oneResult{schema: schema}
	}
}

func (r *oneResult) Add(_ *sql.Context, row sql.Row) error {
	if !r.ahead {
		r.rows = append(r.rows, row)
	}
	return nil
}

func (e *engine) EngineAnalyzer() *analyzer.Analyzer       { return showingChoices(e.stock.Analyzer) }
func (e *engine) EngineEventScheduler() sql.EventScheduler { return nil }

// Close leaves the store to the harness: some suites go on using an engine that they have closed.
func (*engine) Close() error { return nil }
