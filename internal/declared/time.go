package declared

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
)

// Time is TIME(n). go-mysql-server has one TIME type, whose precision is unknown. An expression must know
// that of its operands, which a column's comment cannot tell it.
type Time struct {
	types.TimespanType_
	Places int
}

// IsTime reports whether a type is a [Time], or go-mysql-server's TIME.
func IsTime(typ sql.Type) bool { return typ != nil && typ.Type() == sqltypes.Time }

func (t Time) String() string { return strings.TrimSuffix(fmt.Sprintf("time(%d)", t.Places), "(0)") }

// Equals implements [sql.Type]. It ignores the precision, since go-mysql-server would refuse a foreign key between two.
func (Time) Equals(other sql.Type) bool { return IsTime(other) }

// Convert implements [sql.Type]. It rounds halves away from zero, for a virtual column, which go-mysql-server converts at each read.
func (t Time) Convert(ctx context.Context, value any) (any, sql.ConvertInRange, error) {
	value, inRange, err := t.TimespanType_.Convert(ctx, value)
	if span, ok := value.(types.Timespan); ok {
		unit := time.Duration(math.Pow10(types.MaxDatetimePrecision - t.Places))
		value = types.Timespan(time.Duration(span).Round(unit))
	}
	return value, inRange, err
}

// Of returns the parts of a column's type, and its comment.
func Of(col *sql.Column) (t Type, comment string) {
	t, comment = Cut(col.Comment)
	if own, ok := col.Type.(Time); ok && !t.Rounds {
		t = Type{Rounds: true, Places: own.Places}
	}
	return t, comment
}

// Apply returns the type that expressions see of a column.
func (t Type) Apply(base sql.Type) sql.Type {
	if t.Rounds && IsTime(base) {
		return Time{Places: min(t.Places, types.MaxDatetimePrecision)}
	}
	return base
}
