package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
)

// settleBlocks finishes the binding of each SELECT in a statement, in place. It drops the markers that the
// corrections of syntax have left, and gives each aggregate to the query that it belongs to.
//
// An aggregate in a subquery belongs to an enclosing query if it reads none of the subquery's own columns:
// to the innermost one whose columns it reads, if the subquery is in a clause where that may have aggregates.
// The binder gives it to the subquery. References to it go by its id, and so stay as they are when it moves.
func settleBlocks(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	s := settler{ctx: ctx, seen: map[*plan.Subquery]bool{}}
	s.node(root)
	return root, transform.SameTree, s.err
}

type settler struct {
	ctx *sql.Context
	// enclosing has the blocks around the current node, the outermost first.
	enclosing []*block
	seen      map[*plan.Subquery]bool
	err       error
}

// block is one SELECT.
type block struct {
	// input is the place of the node that is beneath its select list, HAVING and ORDER BY.
	input *sql.Node
	// takesAggregates is set while those clauses are visited.
	takesAggregates bool
}

// childOfClause returns nil unless a node is one of the clauses that come after grouping.
func childOfClause(n sql.Node) *sql.Node {
	switch n := n.(type) {
	case *plan.Project:
		return &n.Child
	case *plan.Sort:
		return &n.Child
	case *plan.Having:
		return &n.Child
	case *plan.Window:
		return &n.Child
	}
	return nil
}

func (s *settler) node(n sql.Node) {
	if input := childOfClause(n); input != nil {
		s.block(n, input)
		return
	}
	if operation, ok := n.(*plan.SetOp); ok {
		restoreSetOperation(operation)
	}
	s.subqueries(n)
	for _, child := range n.Children() {
		s.node(child)
	}
	if derived, ok := n.(*plan.SubqueryAlias); ok && len(s.enclosing) > 1 {
		// The innermost block is the one that has this table.
		derived.Correlated = derived.Correlated.Union(outerReads(plan.NewSubquery(derived.Child, ""), s.enclosing[:len(s.enclosing)-1]))
	}
}

// outerReads returns what a subquery reads of some blocks. The binder omits what it reads through a common table expression.
func outerReads(subquery *plan.Subquery, blocks []*block) (ids sql.ColSet) {
	reads := fieldsOf(subquery)
	for _, b := range blocks {
		ids.UnionWith(reads.Intersection(b.columns()))
	}
	return ids
}

func (s *settler) subqueries(n sql.Node) {
	if holder, ok := n.(sql.Expressioner); ok {
		eachSubquery(holder.Expressions(), s.subquery)
	}
}

// subquery also completes the set of outer columns that a subquery reads.
func (s *settler) subquery(subquery *plan.Subquery) {
	if s.seen[subquery] {
		return
	}
	s.seen[subquery] = true
	s.node(subquery.Query)
	eachField([]sql.Expression{subquery}, func(field *expression.GetField) {
		if field.Id() == 0 && !hasTableNamed(subquery.Query, field.Table()) {
			s.identify(field)
		}
	})
	if correlated := subquery.Correlated().Union(outerReads(subquery, s.enclosing)); !correlated.Equals(subquery.Correlated()) {
		*subquery = *subquery.WithCorrelated(correlated) //nolint:govet // Nothing has used its lock yet.
	}
}

// identify gives a column of an enclosing query its id, which the binder may leave out in a subquery of HAVING.
func (s *settler) identify(field *expression.GetField) {
	for i := len(s.enclosing) - 1; i >= 0 && field.Id() == 0; i-- {
		for _, table := range TablesIn(*s.enclosing[i].input) {
			first, hasColumns := table.Columns().Next(1)
			if at := table.Schema(s.ctx).IndexOfColName(field.Name()); hasColumns && at >= 0 && strings.EqualFold(table.Name(), field.Table()) {
				*field = *field.WithId(first + sql.ColumnId(at)).(*expression.GetField)
			}
		}
	}
}

// hasTableNamed reports whether a query or any of its subqueries has a table of some name.
func hasTableNamed(n sql.Node, name string) (found bool) {
	if table, ok := n.(plan.TableIdNode); ok && strings.EqualFold(table.Name(), name) {
		return true
	} else if holder, ok := n.(sql.Expressioner); ok {
		eachSubquery(holder.Expressions(), func(subquery *plan.Subquery) { found = found || hasTableNamed(subquery.Query, name) })
	}
	return found || slices.ContainsFunc(n.Children(), func(child sql.Node) bool { return hasTableNamed(child, name) })
}

// columns returns the ids of a block's columns and aggregates.
func (b *block) columns() sql.ColSet {
	ids := columnsOfTables(*b.input).Copy()
	if group, ok := (*b.input).(*plan.GroupBy); ok {
		for _, e := range group.SelectDeps {
			if call, ok := e.(sql.Aggregation); ok {
				ids.Add(call.Id())
			}
		}
	}
	return ids
}

func (s *settler) block(top sql.Node, input *sql.Node) {
	clauses := []sql.Node{top}
	for below := childOfClause(*input); below != nil; below = childOfClause(*input) {
		clauses, input = append(clauses, *input), below
	}
	group, isGrouped := (*input).(*plan.GroupBy)
	if isGrouped {
		dropHavingParts(group)
		group.SelectDeps = slices.DeleteFunc(slices.Clone(group.SelectDeps), func(e sql.Expression) bool { return s.handOver(e, group) })
		if len(group.GroupByExprs) == 0 && !slices.ContainsFunc(group.SelectDeps, isBoundAggregate) {
			*input = group.Child
		} else if isReadByConditions(group) {
			s.err = misplacedAggregate()
		}
	}
	b := &block{input: input}
	s.enclosing = append(s.enclosing, b)
	s.node(*input)
	b.takesAggregates = true
	for _, clause := range clauses {
		s.subqueries(clause)
	}
	s.enclosing = s.enclosing[:len(s.enclosing)-1]
	if group, ok := (*input).(*plan.GroupBy); ok {
		passUpReads(group, clauses, b.columns())
	}
}

// passUpReads has a grouping, and the projections above it, give each clause the columns that it reads. The binder overlooks those of subqueries.
func passUpReads(group *plan.GroupBy, clauses []sql.Node, own sql.ColSet) {
	with := func(outputs []sql.Expression, field *expression.GetField) []sql.Expression {
		if slices.ContainsFunc(outputs, func(e sql.Expression) bool { known, ok := e.(sql.IdExpression); return ok && known.Id() == field.Id() }) {
			return outputs
		}
		return append(slices.Clip(outputs), field)
	}
	for i, clause := range clauses {
		var readers []sql.Expression
		if having, ok := clause.(*plan.Having); ok {
			readers = having.Expressions()
		} else {
			eachSubquery(clause.(sql.Expressioner).Expressions(), func(subquery *plan.Subquery) { readers = append(readers, subquery) })
		}
		eachField(readers, func(field *expression.GetField) {
			if !own.Contains(field.Id()) {
				return
			}
			group.SelectDeps = with(group.SelectDeps, field)
			for _, below := range clauses[i+1:] {
				if project, ok := below.(*plan.Project); ok {
					project.Projections = with(project.Projections, field)
				}
			}
		})
	}
}

// handOver gives an aggregate to the enclosing block that it belongs to, if there is one.
func (s *settler) handOver(call sql.Expression, from *plan.GroupBy) bool {
	if len(s.enclosing) == 0 || !isBoundAggregate(call) || is.A[*aggregation.AnyValue](call) {
		return false
	}
	reads := fieldsOf(call.Children()...)
	if reads.Empty() || reads.Intersects(columnsOfTables(from.Child)) {
		return false
	}
	for _, b := range slices.Backward(s.enclosing) {
		if !reads.Intersects(columnsOfTables(*b.input)) {
			continue
		} else if !b.takesAggregates {
			return false
		}
		group, ok := (*b.input).(*plan.GroupBy)
		if !ok {
			group = plan.NewGroupBy(nil, nil, *b.input)
			*b.input = group
		}
		group.SelectDeps = append(slices.Clip(group.SelectDeps), call)
		return true
	}
	return false
}

func isBoundAggregate(e sql.Expression) bool { return is.A[sql.Aggregation](e) }

// isAggregation is false for the node that the binder makes for ANY_VALUE alone.
func isAggregation(n *plan.GroupBy) bool {
	return len(n.GroupByExprs) > 0 || slices.ContainsFunc(n.SelectDeps, func(e sql.Expression) bool { return isBoundAggregate(e) && !is.A[*aggregation.AnyValue](e) })
}

// isReadByConditions reports whether WHERE has one of a grouping's own aggregates.
func isReadByConditions(n *plan.GroupBy) bool {
	where, ok := n.Child.(*plan.Filter)
	if !ok {
		return false
	}
	reads := fieldsOf(where.Expression)
	return slices.ContainsFunc(n.SelectDeps, func(e sql.Expression) bool {
		call, ok := e.(sql.Aggregation)
		return ok && !is.A[*aggregation.AnyValue](e) && reads.Contains(call.Id())
	})
}

// fieldsOf returns the ids that some expressions refer to, in their subqueries too.
func fieldsOf(exprs ...sql.Expression) (ids sql.ColSet) {
	eachField(exprs, func(field *expression.GetField) { ids.Add(field.Id()) })
	return ids
}

func eachField(exprs []sql.Expression, visit func(*expression.GetField)) {
	var inNode func(n sql.Node)
	inNode = func(n sql.Node) {
		if holder, ok := n.(sql.Expressioner); ok {
			eachField(holder.Expressions(), visit)
		}
		for _, child := range n.Children() {
			inNode(child)
		}
	}
	for _, e := range exprs {
		switch e := e.(type) {
		case nil:
		case *expression.GetField:
			visit(e)
		case *plan.Subquery:
			inNode(e.Query)
		default:
			eachField(e.Children(), visit)
		}
	}
}
