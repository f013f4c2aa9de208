package compile

import (
	"slices"
	"strconv"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/expr"
)

// pointLongInteger puts a point after an integer that is beyond BIGINT. The binder then makes it
// a DECIMAL of its own digits, where it would give it 30 places.
func pointLongInteger(literal *ast.SQLVal) {
	const alwaysFits = 18
	if literal.Type != ast.IntVal || len(literal.Val) <= alwaysFits || len(literal.Val) > expr.MaxPrecision {
		return
	}
	_, signedErr := strconv.ParseInt(string(literal.Val), 10, 64)
	_, unsignedErr := strconv.ParseUint(string(literal.Val), 10, 64)
	if signedErr != nil && unsignedErr != nil {
		literal.Type, literal.Val = ast.FloatVal, append(slices.Clip(literal.Val), '.')
	}
}
