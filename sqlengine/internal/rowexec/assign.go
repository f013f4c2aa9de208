package rowexec

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// assigned converts a value on its way into a column. The stock UPDATE stores whatever is
// nearest to a number that is out of range, IGNORE cuts text in the middle of a character,
// and a JSON column rounds integers beyond 2^53.
type assigned struct {
	sql.Expression
	name string
	typ  sql.Type
	// ignore is set by the keyword. It has the effect of an sql_mode that is not strict.
	ignore bool
	// declared may round the value.
	declared declared.Type
}

func (a assigned) Children() []sql.Expression { return []sql.Expression{a.Expression} }

func (a assigned) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	a.Expression = children[0]
	return a, nil
}

// Eval rounds the value as the column will, since generated columns and checks are about to read it.
// The column is left to refuse one that it cannot take.
func (a assigned) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := a.fit(ctx, row)
	if value == nil || err != nil || !a.declared.Rounds && !is[sql.DecimalType](a.typ) && !is[sql.DatetimeType](a.typ) {
		return value, err
	}
	if rounded, inRange, err := a.typ.Convert(ctx, value); err == nil && inRange == sql.InRange {
		value = a.declared.Round(rounded)
	}
	return value, nil
}

func (a assigned) fit(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := a.Expression.Eval(ctx, row)
	if value == nil || err != nil {
		return nil, err
	}
	switch typ := a.typ.(type) {
	case types.JsonType:
		return expr.DocOf(ctx, value)
	case sql.StringType:
		if _, isText := value.(string); !isText {
			value = codec.Spell(a.Type(ctx), value)
		}
		if text, ok := value.(string); ok && (typ.Type() == sqltypes.Char || typ.Type() == sqltypes.VarChar) {
			return countedInCharacters(typ, a.fitText(ctx, typ, text)), nil
		}
	case sql.DatetimeType:
		value = compile.DateOfNumber(value)
	case types.TimeType:
		// The stock conversion drops the fraction of a DECIMAL.
		if _, isDecimal := value.(*apd.Decimal); isDecimal {
			value = codec.Spell(nil, value)
		}
	case sql.DecimalType:
		value = compile.NumberOfTime(ctx, a, value)
	case sql.RoundingNumberType:
		return a.fitNumber(ctx, typ, compile.NumberOfTime(ctx, a, value))
	}
	return value, nil
}

func (a assigned) forgives(ctx *sql.Context) bool { return a.ignore || !sql.LoadSqlMode(ctx).Strict() }

// fitText leaves text that is too long for the column's type to refuse.
func (a assigned) fitText(ctx *sql.Context, typ sql.StringType, text string) string {
	if room := int(typ.MaxCharacterLength()); len(text) > room && utf8.ValidString(text) {
		if letters := []rune(text); len(letters) > room && (strings.Trim(string(letters[room:]), " ") == "" || a.forgives(ctx)) {
			ctx.Warn(erDataTruncated, "Data truncated for column '%s'", a.name)
			text = string(letters[:room])
		}
	}
	if typ.Type() == sqltypes.Char {
		return strings.TrimRight(text, " ")
	}
	return text
}

func (a assigned) fitNumber(ctx *sql.Context, typ sql.RoundingNumberType, value any) (any, error) {
	number, inRange, err := typ.ConvertRound(ctx, value)
	code := mysql.ERTruncatedWrongValueForField
	switch text, isText := value.(string); {
	case sql.ErrTruncatedIncorrect.Is(err), isText && strings.TrimSpace(text) == "":
		err = sql.ErrInvalidValue.New(value, typ)
	case err == nil && inRange != sql.InRange:
		code, err = erOutOfRange, sql.ErrValueOutOfRange.New(value, typ)
		if inRange == sql.Underflow && types.IsUnsigned(typ) {
			number = nil
		}
	}
	if err == nil || !a.forgives(ctx) {
		return number, err
	}
	if ctx.Warn(code, "%s", err); number == nil {
		return typ.Zero(), nil
	}
	return number, nil
}

const (
	erOutOfRange    = 1264
	erDataTruncated = 1265
)

// correctAssignments changes a node's assignments to the given columns in place.
func correctAssignments(ctx *sql.Context, exprs []sql.Expression, columns sql.Schema, ignore bool) {
	for _, e := range exprs {
		if set, ok := e.(*expression.SetField); ok {
			_, done := set.RightChild.(assigned)
			if column, ok := set.LeftChild.(*expression.GetField); ok && !done {
				var parts declared.Type
				if at := columns.IndexOf(column.Name(), column.Table()); at >= 0 {
					parts, _ = declared.Cut(columns[at].Comment)
				}
				set.RightChild = assigned{set.RightChild, column.Name(), column.Type(ctx), ignore, parts}
			}
		}
	}
}

// correctUpdates also puts ON UPDATE before the generated columns, which may read what it sets.
func correctUpdates(ctx *sql.Context, updates *plan.UpdateExprs, columns sql.Schema, ignore bool) {
	slices.SortStableFunc(updates.DerivedUpdateExprs(), func(a, b sql.Expression) int {
		return bit.Of(compile.IsOnUpdate(ctx, b)) - bit.Of(compile.IsOnUpdate(ctx, a))
	})
	correctAssignments(ctx, updates.AllExpressions(), columns, ignore)
}

// correctInsert changes an INSERT's assignments, and the projection that makes its rows, in place.
func correctInsert(ctx *sql.Context, insert *plan.InsertInto) error {
	_, source := splitTriggers(insert.Source)
	schema := insert.Destination.Schema(ctx)
	if project, ok := source.(*plan.Project); ok && len(project.Projections) == len(schema) {
		if values, ok := project.Child.(*plan.Values); ok {
			assignDates(ctx, insert, values, schema)
		}
		for i, col := range schema {
			if _, isField := project.Projections[i].(*expression.GetField); isField {
				parts, _ := declared.Cut(col.Comment)
				project.Projections[i] = assigned{project.Projections[i], col.Name, col.Type, insert.Ignore, parts}
			}
		}
	}
	if !insert.OnDupExprs.HasUpdates() {
		return nil
	}
	correctUpdates(ctx, insert.OnDupExprs, schema, insert.Ignore)
	return compareTextAsBinary(ctx, insert.Destination)
}

// Assign returns a value as it would be on its way into a column of that name and type.
func Assign(ctx *sql.Context, name string, typ sql.Type, value *expression.Literal) (any, error) {
	return assigned{Expression: value, name: name, typ: typ}.Eval(ctx, nil)
}

// assignDates converts in place the dates among an INSERT's values. The projection above them
// takes each value to have its column's type, and so cannot tell a DATE from a DATETIME.
func assignDates(ctx *sql.Context, insert *plan.InsertInto, values *plan.Values, schema sql.Schema) {
	for _, tuple := range values.ExpressionTuples {
		for i, e := range tuple {
			if is[assigned](e) || is[*expression.Wrapper](e) || !types.IsTime(e.Type(ctx)) {
				continue
			}
			at := i
			if i < len(insert.ColumnNames) {
				at = schema.IndexOfColName(insert.ColumnNames[i])
			}
			if at >= 0 && at < len(schema) {
				tuple[i] = assigned{Expression: e, name: schema[at].Name, typ: schema[at].Type, ignore: insert.Ignore}
			}
		}
	}
}
