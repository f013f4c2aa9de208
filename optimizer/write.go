package optimizer

import (
	"encoding/binary"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/is"
)

// replaceWritten has an operator find the keys of the rows that an UPDATE or DELETE
// is to change. An ordinary plan then reads and locks those rows.
func (r *rule) replaceWritten(filter *plan.Filter) (sql.Node, error) {
	table, isTable := filter.Child.(plan.TableIdNode)
	if !isTable {
		return nil, standAside(isJoin, "the statement changes a join")
	}
	key := r.keyOf(table, filter.Expression)
	found, err := r.replaceRows(plan.NewProject(r.ctx, key, filter), demand{all: true})
	if err != nil {
		return nil, err
	}
	var left sql.Expression = key
	if len(key) == 1 {
		left = key[0]
	}
	// The other conditions stay, since an index may serve them.
	conditions := slices.DeleteFunc(conjuncts(filter.Expression), func(e sql.Expression) bool { return contains(e, is.A[*plan.Subquery]) })
	conditions = append(conditions, plan.NewInSubquery(r.ctx, left, plan.NewSubquery(found, "")))
	return plan.NewFilter(r.ctx, expression.JoinAnd(conditions...), table), nil
}

// keyOf returns values that two rows of a table share only if a condition treats them alike:
// the primary key, or failing that all that the condition reads.
func (r *rule) keyOf(table plan.TableIdNode, condition sql.Expression) expression.Tuple {
	var key, read expression.Tuple
	ids, schema := columnIDs(table), table.Schema(r.ctx)
	for i, col := range schema[:min(len(schema), len(ids))] {
		field := expression.NewGetFieldWithTable(int(ids[i]), int(table.Id()), col.Type, col.DatabaseSource, table.Name(), col.Name, col.Nullable)
		if col.PrimaryKey {
			key = append(key, field)
		}
		if readsColumn(condition, ids[i]) {
			read = append(read, field)
		}
	}
	if len(key) > 0 {
		return key
	}
	return expression.Tuple{exactRow{read}}
}

func readsColumn(e sql.Expression, id sql.ColumnId) bool {
	return contains(e, func(e sql.Expression) bool {
		subquery, ok := e.(*plan.Subquery)
		return (ok && subquery.Correlated().Contains(id)) || (is.A[*expression.GetField](e) && idOf(e) == id)
	})
}

// exactRow is some values as one binary string. Unlike a row of them, it equals itself
// though it has a NULL, and tells 'a' from 'A'.
type exactRow struct {
	expression.Tuple
}

func (exactRow) Type(*sql.Context) sql.Type   { return types.LongBlob }
func (exactRow) IsNullable(*sql.Context) bool { return false }

// String must be no other expression's, since variables are told apart by their text.
func (e exactRow) String() string { return "stored" + e.Tuple.String() }

func (exactRow) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return types.LongBlob.CollationCoercibility(ctx)
}

func (exactRow) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return exactRow{children}, nil
}

func (e exactRow) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	encoded := []byte{}
	for _, part := range e.Tuple {
		value, err := part.Eval(ctx, row)
		if err != nil {
			return nil, err
		}
		if value == nil {
			encoded = append(encoded, 0)
			continue
		}
		c, _ := codec.ForExpression(ctx, part) // A table is no atom unless each column has one.
		payload, err := c.AppendPayload(ctx, nil, value)
		if err != nil {
			return nil, err
		}
		encoded = append(binary.AppendUvarint(encoded, uint64(len(payload))+1), payload...)
	}
	return encoded, nil
}
