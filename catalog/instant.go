package catalog

import (
	"bytes"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// mostDroppedFields bounds the bytes that dropped columns add to each new row.
const mostDroppedFields = 256

// fields returns how the new definition reads the rows of the old one as they are stored, or nil if they must be copied.
// changed is the column that the statement names, if any.
//
//  1. The primary key has the same columns.
//  2. An added column has one value in every row.
//  3. Any other has the same stored form for each of its values, and refuses none of them.
//  4. Few of the fields are those of dropped columns.
func (c *rowCopier) fields(ctx *sql.Context, changed *sql.Column) codec.Fields {
	if c.numbers || !c.keepsKeys(c.from.primary, c.to.primary) {
		return nil // 1, 2
	}
	fields := slices.Clone(c.from.Table.Fields)
	for at := len(fields); at < len(c.from.codecs); at++ {
		fields = append(fields, codec.Field{Column: at})
	}
	for i, field := range fields {
		fields[i].Column = slices.IndexFunc(c.columns, func(col copiedColumn) bool { return col.source != nil && col.from == field.Column })
	}
	for i := range c.columns {
		if col := &c.columns[i]; col.source == nil {
			absent := c.constant(ctx, i)
			if fields = append(fields, codec.Field{Column: i, Absent: absent}); absent == nil {
				return nil // 2
			}
		} else if !c.keepsValues(i, changed != nil && strings.EqualFold(changed.Name, col.Name)) {
			return nil // 3
		}
	}
	if len(fields)-len(c.columns) > mostDroppedFields {
		return nil // 4
	}
	return fields
}

// constant returns the stored form of an added column's value, or nil if that may vary or fail. An empty table would not fail.
func (c *rowCopier) constant(ctx *sql.Context, at int) []byte {
	col := &c.columns[at]
	value, err := c.carry(ctx, col, nil)
	if col.computed != nil {
		readsRow := transform.InspectExpr(ctx, col.computed, func(_ *sql.Context, e sql.Expression) bool {
			_, isField := e.(*expression.GetField)
			return isField
		})
		if readsRow || col.isVolatile() {
			return nil
		}
		value, err = col.computed.Eval(ctx, nil)
	}
	if err != nil || value == nil && !col.Nullable {
		return nil
	}
	stored, _ := codec.AppendRow(ctx, nil, c.to.codecs[at:at+1], sql.Row{value}) // It is nil after an error.
	return stored
}

// isVolatile reports whether an added column's default may differ between two calls in one statement.
func (c *copiedColumn) isVolatile() bool {
	return c.source == nil && c.computed != nil && transform.InspectExpr(sql.NewEmptyContext(), c.computed, func(_ *sql.Context, e sql.Expression) bool {
		return isVarying(e) && !sqlexpr.IsClock(e)
	})
}

func (c *rowCopier) keepsValues(at int, isNamed bool) bool {
	col := &c.columns[at]
	old, now := c.from.Table.Columns[col.from], c.to.Table.Columns[at]
	if old.Nullable && !now.Nullable || isNamed && len(now.Generated) > 0 && !bytes.Equal(old.Generated, now.Generated) {
		return false
	}
	return col.converted == nil || len(now.Generated) == 0 && widens(col.source, col.Column)
}

// keepsKeys reports whether each row has the same entry in an index of the old definition and one of the new, if its values stay.
func (c *rowCopier) keepsKeys(old, now *indexDef) bool {
	if old == nil || now == nil {
		return old == now
	}
	return old.CountsSpaces == now.CountsSpaces && slices.EqualFunc(old.Parts, now.Parts, func(a, b keyPart) bool {
		col := &c.columns[b.Column]
		return col.source != nil && col.from == a.Column && a.Prefix == b.Prefix && (col.converted == nil || widens(col.source, col.Column))
	})
}

// widens reports whether every value of a column has the same payload and key under another type.
func widens(old, now *sql.Column) bool {
	before, _ := declared.Of(old)
	after, _ := declared.Of(now)
	if before.Rounds || after.Rounds || after.Unsigned && !before.Unsigned {
		return false
	}
	switch from := old.Type.(type) {
	case sql.EnumType, sql.SetType:
		a, b := defineType(from), defineType(now.Type)
		return a.SQL == b.SQL && a.Collation == b.Collation && len(a.Members) <= len(b.Members) && slices.Equal(a.Members, b.Members[:len(a.Members)])
	case sql.DecimalType:
		to, ok := now.Type.(sql.DecimalType)
		return ok && to.Scale() == from.Scale() && to.Precision() >= from.Precision()
	case types.StringType:
		to, ok := now.Type.(types.StringType)
		isPadded := from.Type() == sqltypes.Char || from.Type() == sqltypes.Binary
		return ok && !isPadded && (to.Type() == from.Type() || types.IsTextBlob(to)) && to.Collation() == from.Collation() && to.MaxByteLength() >= from.MaxByteLength()
	}
	from, to := integerBits[old.Type.Type()], integerBits[now.Type.Type()]
	return from > 0 && to >= from && (types.IsUnsigned(old.Type) || !types.IsUnsigned(now.Type))
}

// integerBits has the bits of each integer type's greatest value.
var integerBits = map[query.Type]int{
	sqltypes.Int8: 7, sqltypes.Uint8: 8, sqltypes.Int16: 15, sqltypes.Uint16: 16, sqltypes.Int24: 23,
	sqltypes.Uint24: 24, sqltypes.Int32: 31, sqltypes.Uint32: 32, sqltypes.Int64: 63, sqltypes.Uint64: 64,
}
