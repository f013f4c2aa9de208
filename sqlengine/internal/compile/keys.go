package compile

import (
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/codec"
)

// keyer makes bytes that are equal exactly if two rows are not distinct. The stock
// engine hashes the text of values, without their collation or a safe separator.
type keyer struct {
	codecs []codec.Codec
	buf    []byte
}

func newKeyer(ctx *sql.Context, exprs []sql.Expression) *keyer {
	k := &keyer{codecs: make([]codec.Codec, len(exprs))}
	for i, e := range exprs {
		k.codecs[i], _ = codec.ForExpression(ctx, e)
	}
	return k
}

// outputsOf returns expressions with the types and collations of a node's columns.
func outputsOf(ctx *sql.Context, n sql.Node) []sql.Expression {
	switch n := n.(type) {
	case sql.Projector:
		return n.ProjectedExprs()
	case *plan.Sort, *plan.TopN, *plan.Limit, *plan.Offset, *plan.Distinct, *plan.Having, *plan.Filter, *plan.PrependNode, *plan.SetOp:
		return outputsOf(ctx, n.Children()[0])
	}
	var fields []sql.Expression
	for i, col := range n.Schema(ctx) {
		fields = append(fields, expression.NewGetField(i, col.Type, col.Name, true))
	}
	return fields
}

// key is valid until the next call. In a subquery, a row starts with that of the
// enclosing query, which is left out.
func (k *keyer) key(ctx *sql.Context, row sql.Row) []byte {
	k.buf = k.buf[:0]
	for i, value := range row[len(row)-len(k.codecs):] {
		if c := k.codecs[i]; c.HasKey() {
			if key, err := c.AppendKey(ctx, k.buf, value); err == nil {
				k.buf = key
				continue
			}
		}
		k.buf = fmt.Appendf(k.buf, "\x02%q", fmt.Sprint(value))
	}
	return k.buf
}

// seen is a set of rows.
type seen struct {
	*keyer
	keys map[string]struct{}
}

func newSeen(ctx *sql.Context, exprs []sql.Expression) seen {
	return seen{newKeyer(ctx, exprs), map[string]struct{}{}}
}

func (s seen) add(ctx *sql.Context, row sql.Row) (isNew bool) {
	key := s.key(ctx, row)
	if _, found := s.keys[string(key)]; found {
		return false
	}
	s.keys[string(key)] = struct{}{}
	return true
}
