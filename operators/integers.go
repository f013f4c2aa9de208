package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// DivertIntegers lets a statement that is nothing but one of our operators skip
// go-mysql-server's rows. A batch that has only integers then goes to send, one row after
// the other, in place of coming out of rows. The order of all rows is kept.
func DivertIntegers(rows sql.RowIter, send func(values []int64) error) {
	if rows, ok := innermost(rows).(*rowIter); ok {
		rows.run.sendIntegers = send
	}
}

// integerColumn is a code's value, or with no values the row's count.
type integerColumn struct {
	// at is the place of the code in a row of a batch.
	at     int
	values []int64
}

func fitsInt64(typ sql.Type) bool { return types.IsInteger(typ) && typ.Type() != sqltypes.Uint64 }

// integerColumns returns nil unless the rows of a plan with one question can be diverted.
func (o *output) integerColumns() (columns []integerColumn) {
	if o.sendIntegers == nil || o.window != nil {
		return nil
	}
	for _, col := range o.plan.Columns {
		switch codes := o.columns[col.Term]; {
		case !fitsInt64(col.Schema.Type):
			return nil
		case col.Answer != nil && col.Answer.Fold == nil:
			columns = append(columns, integerColumn{})
		case col.Answer == nil && codes != nil && fitsInt64(col.Term.Codec.Type()):
			columns = append(columns, integerColumn{slices.Index(o.vars, col.Term.Var), o.columns[o.homes[col.Term.Var]].Ints()})
		default:
			return nil
		}
	}
	return columns
}

// integers reuses room. It fails if a batch has a NULL, or a count that has overflowed.
func (o *output) integers(batch kernel.Batch, columns []integerColumn, room []int64) (values []int64, ok bool) {
	if len(columns) == 0 {
		return nil, false
	}
	values = slices.Grow(room[:0], len(batch.Counts)*len(columns))[:len(batch.Counts)*len(columns)]
	for j, col := range columns {
		for i, count := range batch.Counts {
			if col.values != nil {
				code := batch.Codes[i*len(o.vars)+col.at]
				values[i*len(columns)+j], ok = col.values[code], code != column.Null
			} else {
				values[i*len(columns)+j], ok = int64(count), count != query.Uncapped
			}
			if !ok {
				return values, false
			}
		}
	}
	return values, true
}
