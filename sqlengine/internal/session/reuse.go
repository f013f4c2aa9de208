package session

import (
	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/origin"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// keptPlans and keptText bound the plans that a session keeps, and the length of their statements.
const keptPlans, keptText = 128, 8 << 10

// keptPlan spares a prepared look-up by key its parsing, binding and planning, which cost more
// than running it. It holds no rows. Each run checks the privileges and the table's definition.
type keptPlan struct {
	*keyQuery
	clauses parse.Clauses
	// plan reads one range of an index, of the table as it then was. It is nil if the plan cannot be kept.
	plan   *operators.Query
	read   *algebra.Read
	search column.Search
	// The column has that ordinal and type.
	ordinal int
	typ     sql.Type
	origins []origin.Column
}

// reusableTable is what the catalog's tables offer for that.
type reusableTable interface {
	sql.Table
	column.Stored
	SameDefinition(sql.Table) bool
}

// reusePlan returns nil for a statement that must be planned as usual. That is also how any error gets reported.
func (s *Session) reusePlan(ctx *sql.Context, engine *gms.Engine, stmt Statement) *compile.Compiled {
	if len(stmt.Bindings) == 0 || s.kind != Reads || len(stmt.Text) > keptText {
		return nil
	}
	key := Prepared{stmt.Text, ctx.GetCurrentDatabase(), s.prepared.options}
	kept := s.plans[key]
	if kept == nil {
		query := asKeyQuery(stmt.Parsed)
		if query == nil {
			return nil
		}
		if len(s.plans) >= keptPlans {
			clear(s.plans)
		}
		kept = &keptPlan{keyQuery: query, clauses: stmt.Clauses}
		s.plans[key] = kept
		if general, err := s.compile(ctx, engine, Statement{Text: stmt.Text, Parsed: query.parsed, Bindings: query.standIns()}); err == nil {
			kept.origins = general.Origins
			kept.keep(general.Root)
		}
	}
	if kept.plan == nil {
		return nil
	}
	table := kept.findTable(ctx, engine)
	if table == nil {
		delete(s.plans, key)
		return nil
	}
	if search, ok := kept.searchFor(ctx, stmt.Bindings); ok {
		return &compile.Compiled{Root: kept.plan.Searching(table, search), Flags: &sql.QueryFlags{}, Origins: kept.origins}
	}
	return nil
}

// keep keeps a plan that reads one range of an index that starts with the query's column.
// It will run without its filter, since the range of an integer is exact.
func (k *keptPlan) keep(root sql.Node) {
	query, ok := root.(*operators.Query)
	if !ok {
		return
	}
	n := query.Plan().Root
	for len(algebra.Inputs(n)) == 1 && !is.A[*algebra.Filter](n) {
		n = algebra.Inputs(n)[0]
	}
	read, ok := n.(*algebra.Read)
	if !ok || len(read.Searches) != 1 || read.Searches[0].Index < 0 || !is.A[reusableTable](read.Scan.Table) {
		return
	}
	first := read.Scan.Table.Indexes()[read.Searches[0].Index].Columns[0]
	col := query.Plan().Columns.Of(read.Scan.Columns[first])
	if k.column.EqualString(col.Field.Name()) && col.Type.Kind == expr.Int && col.Type.Variant == expr.Plain {
		k.plan, k.read, k.search, k.ordinal, k.typ = query, read, read.Searches[0], first, col.Field.Type(nil)
	}
}

// searchFor fails unless the parameters are integers.
func (k *keptPlan) searchFor(ctx *sql.Context, bindings map[string]ast.Expr) (search column.Search, ok bool) {
	search = k.search
	box, ok := k.keyRange(ctx, k.ordinal, k.typ, bindings)
	search.Boxes = []column.Box{box}
	return search, ok
}

// findTable returns nil if the table has changed, or the user may no longer read it.
func (k *keptPlan) findTable(ctx *sql.Context, engine *gms.Engine) reusableTable {
	auth := engine.Analyzer.Catalog.AuthorizationHandler()
	if auth.HandleAuth(ctx, auth.NewQueryState(ctx), k.from.Auth) != nil {
		return nil
	}
	found, _, _ := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, k.table), k.table.Name.String())
	if table, ok := found.(reusableTable); ok && table.SameDefinition(k.read.Scan.Table.(reusableTable)) {
		return table
	}
	return nil
}
