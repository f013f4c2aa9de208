package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
)

// maxAtoms is MySQL's own limit on the tables of a join.
const maxAtoms = 61

// maxExpressionBytes stops an expression from doubling at each level of nested derived tables.
const maxExpressionBytes = 1 << 16

// builder gathers a conjunctive query.
type builder struct {
	*rule
	query.Join
	// owners and subqueries say what fills each slot.
	owners     []*query.Atom
	subqueries map[int]*subquery
	facts      map[*query.Atom]*facts
	// small are the variables that stand for truth values.
	small query.VarSet
	// mergedText are the text keys of the DISTINCTs and GROUP BYs that were merged into the query.
	mergedText []sql.Expression
	// hasThreshold says that some subquery counts or joins.
	hasThreshold bool
}

// facts is what is known of an atom.
type facts struct {
	// key is the primary key, if any.
	key []*expression.GetField
	// node is the stored table, as the query names it.
	node plan.TableIdNode
	// optional says that an outer join may pad it.
	optional bool
	// identity is the term that counts or lists its rows, or nil.
	identity *query.Term
	// pairs is set for a recursion with a depth. It serves if only the other two columns matter.
	pairs *query.Closure
}

func (b *builder) newSlot(owner *query.Atom) int {
	b.owners = append(b.owners, owner)
	b.Slots++
	return b.Slots - 1
}

// addAtom returns the relation of an atom's rows.
func (b *builder) addAtom(atom *query.Atom, schema sql.Schema, ids []sql.ColumnId) (*relation, error) {
	// Subqueries are flattened more than once, and not all of them are used.
	if len(b.facts) == 4*maxAtoms {
		return nil, tooManyAtoms()
	}
	if len(ids) != len(schema) {
		return nil, standAside(isJoin, "the columns of %s are unknown", atom.Name)
	}
	rel := &relation{block: block{atoms: []*query.Atom{atom}}, ids: ids, identity: identity{rows: []*query.Atom{atom}}}
	for _, col := range schema {
		nullable := col.Nullable || atom.Table == nil
		field := expression.NewGetFieldWithTable(b.newSlot(atom), 0, col.Type, col.DatabaseSource, atom.Name, col.Name, nullable)
		if _, ok := codec.ForExpression(b.ctx, field); !ok {
			return nil, standAside(hasKeys, "%s has the type %s", field, col.Type)
		}
		atom.Fields, rel.columns = append(atom.Fields, field), append(rel.columns, field)
	}
	atom.Fields = append(atom.Fields, expression.NewGetFieldWithTable(b.newSlot(atom), 0, types.Int64, "", atom.Name, "*", false))
	b.facts[atom] = &facts{}
	return rel, nil
}

func tooManyAtoms() error {
	return standAside(isSmallEnough, "the query has more than %d tables", maxAtoms)
}

// atomsOf returns the atoms that an expression reads, other than through subqueries.
func (b *builder) atomsOf(e sql.Expression) (atoms []*query.Atom) {
	for _, field := range query.Fields(e) {
		if atom := b.owners[field.Index()]; atom != nil && !slices.Contains(atoms, atom) {
			atoms = append(atoms, atom)
		}
	}
	return atoms
}

func (b *builder) readsSubquery(e sql.Expression) bool {
	return len(b.subqueries) > 0 && slices.ContainsFunc(query.Fields(e), func(field *expression.GetField) bool { return b.subqueries[field.Index()] != nil })
}

// soleAtom returns the atom whose row alone decides an expression, or nil.
func (b *builder) soleAtom(e sql.Expression) *query.Atom {
	if atoms := b.atomsOf(e); len(atoms) == 1 && !b.readsSubquery(e) {
		return atoms[0]
	}
	return nil
}

// hasKey reports whether an atom has a primary key, all of whose fields pass a test.
func (b *builder) hasKey(atom *query.Atom, passes func(*expression.GetField) bool) bool {
	key := b.facts[atom].key
	return len(key) > 0 && !slices.ContainsFunc(key, func(field *expression.GetField) bool { return !passes(field) })
}

func (b *builder) mayBeNull(e sql.Expression) bool {
	field, isField := unwrap(e).(*expression.GetField)
	if !isField {
		value, _ := constantValue(b.ctx, e)
		return value == nil
	}
	atom := b.owners[field.Index()]
	return field.IsNullable(b.ctx) || (atom != nil && b.facts[atom].optional)
}

func (b *builder) hasSpellings(e sql.Expression) bool {
	c, _ := codec.ForExpression(b.ctx, e)
	return c.HasSpellings()
}

func (b *builder) checkType(e sql.Expression) error {
	if c, ok := codec.ForExpression(b.ctx, e); !ok || !c.HasKey() {
		return standAside(hasKeys, "%s has the type %s", e, e.Type(b.ctx))
	}
	return nil
}

// checkKeyed makes sure that an expression is a constant or is of one atom.
func (b *builder) checkKeyed(e sql.Expression) error {
	if _, err := usable(e); err != nil || len(query.Fields(e)) == 0 {
		return err
	}
	if b.soleAtom(e) == nil {
		return standAside(hasKeys, "%s mixes several tables", e)
	}
	return nil
}

func (b *builder) newVar(name string) (query.Var, error) {
	if len(b.Names) == query.MaxVars {
		return 0, standAside(isSmallEnough, "the query joins or groups by more than %d values", query.MaxVars)
	}
	b.Names = append(b.Names, name)
	return query.Var(len(b.Names) - 1), nil
}

func (b *builder) addTerm(atom *query.Atom, v query.Var, e sql.Expression) *query.Term {
	term := &query.Term{Atom: atom, Var: v, Expr: e}
	if e != nil {
		term.Codec, _ = codec.ForExpression(b.ctx, e)
	}
	atom.Terms = append(atom.Terms, term)
	return term
}

// findTerm returns the term for an expression of one atom, or nil.
func (b *builder) findTerm(e sql.Expression, exact bool) *query.Term {
	for _, atom := range b.atomsOf(e) {
		for _, term := range atom.Terms {
			if term.Expr != nil && term.Exact == (exact && term.Codec.HasSpellings()) && sameExpression(term.Expr, e) {
				return term
			}
		}
	}
	return nil
}

// term returns the term for an expression of one atom, with a new variable if need be.
func (b *builder) term(e sql.Expression, exact bool) (*query.Term, error) {
	if term := b.findTerm(e, exact); term != nil {
		return term, nil
	}
	if err := b.checkType(e); err != nil {
		return nil, err
	}
	v, err := b.newVar(e.String())
	if err != nil {
		return nil, err
	}
	term := b.addTerm(b.atomsOf(e)[0], v, e)
	term.Exact = exact && term.Codec.HasSpellings()
	return term, nil
}

func (b *builder) newRowTerm(atom *query.Atom) (*query.Term, error) {
	v, err := b.newVar("row of " + atom.Name)
	return b.addTerm(atom, v, nil), err
}

func (b *builder) identityOf(atom *query.Atom) (v query.Var, err error) {
	known := b.facts[atom]
	if known.identity == nil {
		known.identity, err = b.newRowTerm(atom)
	}
	return known.identity.Var, err
}
