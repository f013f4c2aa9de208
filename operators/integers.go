package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
)

// DivertIntegers sends each batch of a [Query] that has only signed integers to send, one row after
// the other, in place of its coming out of rows. The order of all rows is kept.
//
// Deprecated: It saves no work. The server takes results of every type as vectors.
func DivertIntegers(rows sql.RowIter, send func(values []int64) error) {
	if rows, ok := innermost(rows).(*queryRows); ok {
		rows.sendIntegers = send
	}
}

// integersOf returns the values of some rows, or nil unless all are signed integers.
func integersOf(rows []sql.Row) (values []int64) {
	for _, value := range slices.Concat(rows...) {
		n, ok := codec.Integer(value)
		if _, isUnsigned := value.(uint64); !ok || isUnsigned {
			return nil
		}
		values = append(values, n)
	}
	return values
}
