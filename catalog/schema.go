package catalog

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/declared"
)

// VirtualExtra is the Extra of a virtual column. Its values are stored like any other's.
const VirtualExtra = "VIRTUAL GENERATED"

func defineColumn(col *sql.Column) (columnDef, error) {
	if _, ok := codec.For(col.Type); !ok {
		return columnDef{}, sql.ErrUnsupportedFeature.New(fmt.Sprintf("column %s of type %s", col.Name, col.Type))
	}
	if col.HiddenSystem && varies(col.Generated) {
		return columnDef{}, mysql.NewSQLError(3758, mysql.SSUnknownSQLState, "Expression of functional index contains a variable or a disallowed function: %s", col.Generated)
	}
	extra := col.Extra
	if col.Virtual && !col.HiddenSystem {
		extra = VirtualExtra
	}
	if extra == VirtualExtra && col.Generated == nil {
		extra = ""
	}
	value, valueErr := storedText(col.Default)
	generated, generatedErr := storedText(col.Generated)
	onUpdate, onUpdateErr := storedText(col.OnUpdate)
	parts, comment := declared.Of(col)
	return columnDef{
		Name:          col.Name,
		Type:          defineType(col.Type),
		Nullable:      col.Nullable,
		AutoIncrement: col.AutoIncrement,
		Default:       value,
		Generated:     generated,
		OnUpdate:      onUpdate,
		Comment:       comment,
		Declared:      parts,
		Extra:         extra,
		Hidden:        col.HiddenSystem,
	}, cmp.Or(valueErr, generatedErr, onUpdateErr)
}

func defineColumns(schema sql.Schema) (columns []columnDef, err error) {
	columns = make([]columnDef, len(schema))
	for i, col := range schema {
		if columns[i], err = defineColumn(col); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// column returns a new sql.Column each time: go-mysql-server binds its expressions in place.
func (c *columnDef) column(typ sql.Type) *sql.Column {
	unbound := func(text []byte) *sql.ColumnDefaultValue {
		if len(text) == 0 {
			return nil
		}
		return sql.NewUnresolvedColumnDefaultValue(string(text))
	}
	return &sql.Column{
		Name:          c.Name,
		Type:          c.Declared.Apply(typ),
		Nullable:      c.Nullable,
		AutoIncrement: c.AutoIncrement,
		Default:       unbound(c.Default),
		Generated:     unbound(c.Generated),
		OnUpdate:      unbound(c.OnUpdate),
		Comment:       c.Declared.Stamp(c.Comment),
		Extra:         c.Extra,
		Virtual:       c.computed,
		HiddenSystem:  c.Hidden,
	}
}

// changesValues reports whether a change to a column's type may change or refuse a value that it has.
func changesValues(old, changed *sql.Column) bool {
	from, to := defineType(old.Type), defineType(changed.Type)
	before, _ := declared.Of(old)
	after, _ := declared.Of(changed)
	return from.SQL != to.SQL || from.Collation != to.Collation || !slices.Equal(from.Members, to.Members) ||
		after.Rounds && (!before.Rounds || after.Places < before.Places) || after.Unsigned && !before.Unsigned
}

func defineType(typ sql.Type) typeDef {
	switch t := typ.(type) {
	case declared.Time:
		return typeDef{SQL: types.Time.String()}
	case sql.EnumType:
		return typeDef{SQL: "enum", Members: t.Values(), Collation: t.Collation()}
	case sql.SetType:
		return typeDef{SQL: "set", Members: t.Values(), Collation: t.Collation()}
	case sql.TypeWithCollation:
		return typeDef{SQL: t.StringWithTableCollation(sql.Collation_Unspecified)}
	case sql.SpatialColumnType:
		if srid, ok := t.GetSpatialTypeSRID(); ok {
			return typeDef{SQL: fmt.Sprintf("%s srid %d", typ, srid)}
		}
	}
	return typeDef{SQL: typ.String()}
}

func (t typeDef) parse(ctx *sql.Context) (sql.Type, error) {
	switch t.SQL {
	case "enum":
		return types.CreateEnumType(t.Members, t.Collation)
	case "set":
		return types.CreateSetType(t.Members, t.Collation)
	default:
		return planbuilder.ParseColumnTypeString(ctx, t.SQL)
	}
}
