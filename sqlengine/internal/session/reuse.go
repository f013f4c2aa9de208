package session

import (
	"slices"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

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
	// scan read an index when the plan was made, or is nil if the plan cannot be kept.
	scan   *plan.IndexedTableAccess
	lookup sql.IndexLookup
	// above has the nodes over it, from the bottom up.
	above   []sql.Node
	origins []origin.Column
}

// reusableTable is what the catalog's tables offer for that.
type reusableTable interface {
	sql.ProjectedTable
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
			kept.takeApart(ctx, general.Root)
		}
	}
	if kept.scan == nil {
		return nil
	}
	table := kept.findTable(ctx, engine)
	if table == nil {
		delete(s.plans, key)
		return nil
	}
	if root := kept.assemble(ctx, table, stmt); root != nil {
		return &compile.Compiled{Root: root, Flags: &sql.QueryFlags{}, Origins: kept.origins}
	}
	return nil
}

// takeApart keeps a plan that reads one range of an index that starts with the query's column.
// It leaves out the filter, since the range of an integer is exact.
func (k *keptPlan) takeApart(ctx *sql.Context, n sql.Node) {
	for ; len(n.Children()) == 1; n = n.Children()[0] {
		switch n.(type) {
		case *plan.Filter:
		case *plan.Project, *plan.Distinct, *plan.OrderedDistinct, *plan.GroupBy, *plan.Sort, *plan.TableAlias:
			k.above = slices.Insert(k.above, 0, n)
		default:
			return
		}
	}
	scan, ok := n.(*plan.IndexedTableAccess)
	if !ok || !scan.IsStatic() {
		return
	}
	lookup, _, err := scan.GetLookup(ctx, nil)
	boxes, ok := lookup.Ranges.(sql.MySQLRangeCollection)
	if _, stored := scan.Table.(reusableTable); err != nil || !ok || !stored || len(boxes) != 1 {
		return
	}
	if first := lookup.Index.Expressions()[0]; strings.EqualFold(first, scan.Table.Name()+"."+k.column.String()) && types.IsInteger(boxes[0][0].Typ) {
		k.scan, k.lookup = scan, lookup
	}
}

// findTable returns nil if the table has changed, or the user may no longer read it.
func (k *keptPlan) findTable(ctx *sql.Context, engine *gms.Engine) *plan.ResolvedTable {
	auth := engine.Analyzer.Catalog.AuthorizationHandler()
	if auth.HandleAuth(ctx, auth.NewQueryState(ctx), k.from.Auth) != nil {
		return nil
	}
	found, database, _ := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, k.table), k.table.Name.String())
	table, ok := found.(reusableTable)
	if !ok || !table.SameDefinition(k.scan.Table) {
		return nil
	}
	if columns := k.scan.Table.(reusableTable).Projections(); columns != nil {
		found, _ = table.WithProjections(ctx, columns) // The same definition has the same columns.
	}
	return plan.NewResolvedTable(found, database, nil)
}

func (k *keptPlan) assemble(ctx *sql.Context, table *plan.ResolvedTable, stmt Statement) (n sql.Node) {
	lookup, box := k.lookup, slices.Clone(k.lookup.Ranges.(sql.MySQLRangeCollection)[0])
	var ok bool
	if box[0], ok = k.keyRange(ctx, box[0].Typ, stmt.Bindings); !ok {
		return nil
	}
	lookup.Ranges = sql.MySQLRangeCollection{box}
	n, err := plan.NewStaticIndexedAccessForTableNode(ctx, table, lookup)
	for i := 0; i < len(k.above) && err == nil; i++ {
		n, err = k.above[i].WithChildren(ctx, n)
	}
	if err != nil {
		return nil
	}
	return n
}
