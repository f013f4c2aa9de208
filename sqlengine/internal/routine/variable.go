package routine

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// target is something that takes a value.
type target interface {
	set(ctx *sql.Context, value *expression.Literal) error
}

// variable is a parameter, or a local variable.
type variable struct {
	name  string
	typ   sql.Type
	value any
}

func (m *machine) newVariable(name string, typ sql.Type) *variable {
	if text, ok := typ.(sql.TypeWithCollation); ok && text.Collation() == sql.Collation_Unspecified {
		if collated, err := text.WithNewCollation(m.collation); err == nil {
			typ = collated
		}
	}
	return &variable{name: name, typ: typ}
}

func (v *variable) literal() *expression.Literal {
	return asText(expression.NewLiteral(v.value, v.typ))
}

func (v *variable) set(ctx *sql.Context, value *expression.Literal) error {
	converted, err := convert(ctx, v.name, v.typ, value)
	if err == nil {
		v.value = converted
	}
	return err
}

func convert(ctx *sql.Context, name string, typ sql.Type, from *expression.Literal) (any, error) {
	value, err := sqlexpr.NewTarget(&sql.Column{Name: name, Type: typ}, sql.LoadSqlMode(ctx).Strict()).Store(ctx, asText(from))
	if err == nil && types.IsGeometry(typ) {
		err = limit.CheckGeometry(value)
	}
	if value == nil || err != nil {
		return nil, err
	}
	typ, _ = codec.Lenient(typ)
	converted, inRange, err := typ.Convert(ctx, value)
	if err == nil && inRange != sql.InRange {
		err = sql.ErrValueOutOfRange.New(value, typ)
	}
	return converted, err
}

// asText spells an ENUM or a SET, whose number means nothing in another type.
func asText(value *expression.Literal) *expression.Literal {
	if value.Val == nil || !types.IsEnum(value.Typ) && !types.IsSet(value.Typ) {
		return value
	}
	text, _ := sqlexpr.LiteralAsText(nil, value) // A member always has a text.
	return text
}

// userVariable is the name that follows an @.
type userVariable string

func (name userVariable) set(ctx *sql.Context, value *expression.Literal) error {
	value = asText(value)
	return ctx.SetUserVariable(ctx, string(name), value.Val, value.Typ)
}

// triggerVariable is one that a trigger has declared.
type triggerVariable struct {
	param *expression.ProcedureParam
}

func (v triggerVariable) set(ctx *sql.Context, value *expression.Literal) error {
	converted, err := convert(ctx, v.param.Name(), v.param.Type(ctx), value)
	if err != nil {
		return err
	}
	return v.param.Set(ctx, converted, v.param.Type(ctx))
}

// newColumn is a column of a trigger's NEW.
type newColumn struct {
	field *expression.GetField
	row   sql.Row
}

func (c newColumn) set(ctx *sql.Context, value *expression.Literal) (err error) {
	c.row[c.field.Index()], err = convert(ctx, c.field.Name(), c.field.Type(ctx), value)
	return err
}
