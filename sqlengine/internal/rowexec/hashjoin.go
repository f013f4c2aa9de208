package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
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
		if leftCodec, rightCodec, ok := compile.CommonCodecs(ctx, left[i], right[i]); ok {
			probe.add(left[i], leftCodec)
			entry.add(right[i], rightCodec)
		}
	}
	n.LeftProbeKey, n.RightEntryKey, n.CompareType = probe, entry, types.LongBlob
	return nil, nil
}

type hashKey struct {
	expression.Tuple
	parts  []sql.Expression
	codecs []codec.Codec
}

func (h *hashKey) add(part sql.Expression, c codec.Codec) {
	h.parts, h.codecs = append(h.parts, part), append(h.codecs, c)
}

func (*hashKey) Type(*sql.Context) sql.Type { return types.LongBlob }

func (h *hashKey) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	key := make([]byte, 0, 16)
	for i, part := range h.parts {
		value, err := part.Eval(ctx, row)
		if err != nil {
			return nil, err
		}
		if key, err = h.codecs[i].AppendKey(ctx, key, value); err != nil {
			return nil, err
		}
	}
	return key, nil
}
