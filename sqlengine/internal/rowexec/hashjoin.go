package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// correctHashKeys replaces a hash join's keys, which lose the collation of text
// and fail on numbers beyond the other side's range. The join still checks each
// match, so it is enough that equal values have equal keys.
//
// The node is changed in place, since its join holds it and its table.
func correctHashKeys(ctx *sql.Context, n *plan.HashLookup, _ sql.Row) (sql.RowIter, error) {
	left, leftOK := n.LeftProbeKey.(expression.Tuple)
	right, rightOK := n.RightEntryKey.(expression.Tuple)
	if !leftOK || !rightOK {
		return nil, nil
	}
	probe, entry := &hashKey{Tuple: left}, &hashKey{Tuple: right}
	for i := range left {
		leftKey, rightKey, err := sqlexpr.NewKeys(ctx, left[i], right[i])
		if err == nil && !sqlexpr.HasHiddenDigits(left[i]) && !sqlexpr.HasHiddenDigits(right[i]) {
			probe.add(left[i], leftKey)
			entry.add(right[i], rightKey)
		}
	}
	n.LeftProbeKey, n.RightEntryKey, n.CompareType = probe, entry, types.LongBlob
	return nil, nil
}

type hashKey struct {
	expression.Tuple
	parts []sql.Expression
	keys  []sqlexpr.Key
}

func (h *hashKey) add(part sql.Expression, key sqlexpr.Key) {
	h.parts, h.keys = append(h.parts, part), append(h.keys, key)
}

func (*hashKey) Type(*sql.Context) sql.Type { return types.LongBlob }

func (h *hashKey) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	key := make([]byte, 0, 16)
	for i, part := range h.parts {
		value, err := part.Eval(ctx, row)
		if err != nil {
			return nil, err
		}
		if key, err = h.keys[i].Append(ctx, key, value); err != nil {
			return nil, err
		}
	}
	return key, nil
}
