package compile

import (
	"strconv"

	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/declared"
)

// keepDeclaredTypes stamps each column's comment with the parts of its type that the binder would drop or refuse.
func keepDeclaredTypes(table *ast.TableSpec) {
	if table == nil {
		return
	}
	for _, col := range table.Columns {
		var comment string
		if col.Type.Comment != nil {
			comment = string(col.Type.Comment.Val)
		}
		if stamped, _ := declared.Cut(comment); stamped != (declared.Type{}) {
			continue
		}
		if parts := takeDeclared(&col.Type); parts != (declared.Type{}) {
			col.Type.Comment = ast.NewStrVal([]byte(parts.Stamp(comment)))
		}
	}
}

// takeDeclared leaves a type in a form that the binder takes.
func takeDeclared(typ *ast.ColumnType) (parts declared.Type) {
	const widest = 255
	length, scale := numberIn(typ.Length), numberIn(typ.Scale)
	switch {
	case isWord(typ.Type, "TIME") && length <= types.MaxDatetimePrecision:
		typ.Length = nil
		return declared.Type{Rounds: true, Places: length}
	case isWord(typ.Type, "TINYINT", "SMALLINT", "MEDIUMINT", "INT", "INTEGER", "BIGINT"):
		typ.Unsigned = typ.Unsigned || typ.Zerofill
		return declared.Type{Width: min(length, widest), Zerofill: bool(typ.Zerofill)}
	case isWord(typ.Type, "FLOAT", "DOUBLE", "REAL", "DOUBLE PRECISION"):
		if typ.Scale != nil && scale <= min(length, types.DecimalTypeMaxScale) {
			// The binder would take the M of a FLOAT(M,D) for a number of bits.
			parts, typ.Length, typ.Scale = declared.Type{Width: min(length, widest), Rounds: true, Places: scale}, nil, nil
		}
	case !isWord(typ.Type, "DECIMAL", "DEC", "NUMERIC", "FIXED"):
		return parts
	}
	parts.Unsigned, parts.Zerofill = bool(typ.Unsigned || typ.Zerofill), bool(typ.Zerofill)
	return parts
}

func numberIn(literal *ast.SQLVal) int {
	if literal == nil {
		return 0
	}
	n, _ := strconv.Atoi(string(literal.Val)) // The grammar allows only digits, and too many give the largest int.
	return n
}
