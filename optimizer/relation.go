package optimizer

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// block is the product of some atoms, left joined to each optional block in turn
// on that block's conditions, and then filtered by its own.
type block struct {
	atoms      []*query.Atom
	optionals  []*block
	conditions []sql.Expression
	// again, in an optional block, flattens it once more, with atoms of its own.
	again func() (block, error)
}

// and returns the inner join of two blocks.
func (b block) and(other block) block {
	return block{
		atoms:      slices.Concat(b.atoms, other.atoms),
		optionals:  slices.Concat(b.optionals, other.optionals),
		conditions: slices.Concat(b.conditions, other.conditions),
	}
}

func (b block) allAtoms() []*query.Atom {
	atoms := slices.Clip(b.atoms)
	for _, optional := range b.optionals {
		atoms = append(atoms, optional.allAtoms()...)
	}
	return atoms
}

// relation is the result of a flattened node: the distinct identities among the
// answers of a block, each with the node's columns.
type relation struct {
	block
	columns  []sql.Expression
	ids      []sql.ColumnId
	identity identity
	order    ordering
	// grouping is nil unless the rows are groups.
	grouping *grouping
}

// identity is what tells the rows of a relation apart. Treating it as so many
// variables turns SQL's bags into sets: a join's rows differ if the row of any
// table does, and those of a DISTINCT if any value does.
type identity struct {
	rows   []*query.Atom
	values []sql.Expression
	// exact says that values differ if their spellings do.
	exact bool
}

func (b *builder) isJoin(rel *relation) bool {
	return len(rel.atoms)+len(rel.optionals)+len(b.subqueries) > 1
}

// unusable is a column that the rule cannot absorb, which matters only if it is used.
type unusable struct {
	*expression.Literal
	reason error
}

func newUnusable(reason error) unusable {
	return unusable{expression.NewLiteral(nil, types.Null), reason}
}

func usable(e sql.Expression) (sql.Expression, error) {
	if col, ok := e.(unusable); ok {
		return nil, col.reason
	}
	return e, nil
}

// addColumn takes a column or the reason for having none, and returns any other error.
func (rel *relation) addColumn(id sql.ColumnId, col sql.Expression, err error) error {
	if isAside(err) {
		col, err = newUnusable(err), nil
	}
	rel.columns, rel.ids = append(rel.columns, col), append(rel.ids, id)
	return err
}

func (rel *relation) allUsable() error {
	for _, col := range rel.columns {
		if _, err := usable(col); err != nil {
			return err
		}
	}
	return nil
}

// substitute rewrites an expression over a relation's columns as one over slots.
func (f flattener) substitute(e sql.Expression, rel *relation) (sql.Expression, error) {
	switch e := e.(type) {
	case *expression.GetField:
		return f.resolve(e, rel)
	case *plan.Subquery, *plan.ExistsSubquery, *plan.InSubquery:
		return f.subquery(e, rel)
	case *expression.IsNull:
		if test, err := f.noFirstValue(e, rel); test != nil || err != nil {
			return test, err
		}
	}
	if err := checkAbsorbable(e); err != nil {
		return nil, err
	}
	result, err := mapChildren(f.ctx, e, func(child sql.Expression) (sql.Expression, error) { return f.substitute(child, rel) })
	if isAside(err) && rel.grouping != nil {
		if key := f.asGroupKey(e, rel.grouping); key != nil {
			return key, nil
		}
	}
	return result, err
}

func (f flattener) resolve(field *expression.GetField, rel *relation) (sql.Expression, error) {
	if at := slices.Index(rel.ids, field.Id()); at >= 0 && field.Id() != 0 {
		return usable(rel.columns[at])
	}
	// The binder does not say which ids a recursive table's columns have.
	if at := slices.IndexFunc(rel.columns, func(col sql.Expression) bool {
		return f.recursion != nil && is.A[*expression.GetField](col) && slices.Contains(*f.recursion, f.soleAtom(col)) && strings.EqualFold(col.String(), field.String())
	}); at >= 0 {
		return rel.columns[at], nil
	}
	for _, outer := range slices.Backward(f.outer) {
		if at := slices.Index(outer.ids, field.Id()); at >= 0 && field.Id() != 0 && !f.readsSubquery(outer.columns[at]) {
			return usable(outer.columns[at])
		}
	}
	return nil, standAside(isSelfContained, "%s comes from an enclosing query", field)
}

func (f flattener) substituteAll(exprs []sql.Expression, rel *relation) ([]sql.Expression, error) {
	results := make([]sql.Expression, len(exprs))
	for i, e := range exprs {
		result, err := f.substitute(e, rel)
		if err != nil {
			return nil, err
		}
		results[i] = unwrap(result)
	}
	return results, nil
}
