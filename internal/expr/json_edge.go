package expr

import (
	"context"
	"database/sql/driver"
	"math"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// This file makes a *Doc one of go-mysql-server's JSON values, and converts its other JSON values to one.

var (
	_ types.JSONBytes      = (*Doc)(nil)
	_ types.ComparableJSON = (*Doc)(nil)
	_ driver.Valuer        = (*Doc)(nil)
)

// DocOf converts a value that go-mysql-server holds for the type JSON. A string or bytes are parsed.
func DocOf(ctx context.Context, value any) (*Doc, error) {
	switch v := value.(type) {
	case *Doc:
		return v, nil
	case string:
		return ParseDoc(v)
	case []byte:
		return ParseDoc(string(v))
	case sql.StringWrapper:
		text, err := v.Unwrap(ctx)
		if err != nil {
			return nil, err
		}
		return ParseDoc(text)
	case *types.LazyJSONDocument:
		return ParseDoc(string(v.Bytes))
	}
	d, err := docOfTree(ctx, value)
	return &d, err
}

// docOfTree converts the maps, slices and scalars that go-mysql-server's documents are made of.
func docOfTree(ctx context.Context, value any) (d Doc, err error) {
	switch v := value.(type) {
	case nil:
		return Doc{}, nil
	case *Doc:
		return *v, nil
	case bool:
		return Doc{kind: docBoolean, bits: truthOf(v)}, nil
	case string:
		return stringDoc(v), nil
	case int64:
		return Doc{kind: docInt, bits: v}, nil
	case *apd.Decimal:
		return decimalDoc(DecOf(v)), nil
	case float64:
		// go-mysql-server reads every number as a double, and shows a whole one as an integer.
		if v == math.Trunc(v) && math.Abs(v) < 1<<63 {
			return Doc{kind: docInt, bits: int64(v)}, nil
		} else if math.Abs(v) <= math.MaxFloat64 {
			return doubleDoc(v), nil
		}
	case []any:
		items := make([]docItem, len(v))
		for i := 0; i < len(v) && err == nil; i++ {
			items[i].Doc, err = docOfTree(ctx, v[i])
		}
		return containerDoc(docArray, items), err
	case map[string]any:
		members := make([]docItem, 0, len(v))
		for key, member := range v {
			if d, err = docOfTree(ctx, member); err != nil {
				return d, err
			}
			members = append(members, docItem{key, d})
		}
		return objectDoc(members), nil
	case sql.JSONWrapper:
		if value, err = v.ToInterface(ctx); err != nil {
			return d, err
		}
		return docOfTree(ctx, value)
	}
	// The rarer Go types mean what go-mysql-server prints for them.
	text, err := types.JSONDocument{Val: value}.JSONString()
	if err != nil {
		return d, err
	}
	parsed, err := ParseDoc(text)
	if err != nil {
		return d, err
	}
	return *parsed, nil
}

// ToInterface returns a new tree of maps, slices and scalars, for go-mysql-server's functions.
func (d *Doc) ToInterface(context.Context) (any, error) { return d.tree(), nil }

func (d *Doc) tree() any {
	switch d.kind {
	case docNull:
		return nil
	case docBoolean:
		return d.bits != 0
	case docInt, docUnsigned, docDouble:
		// Some of those functions, such as ST_GeomFromGeoJSON, take no number but a float64.
		if f, _ := d.equalDouble(); d.kind == docDouble || math.Abs(f) < 1<<53 {
			return f
		} else if d.kind == docUnsigned && d.bits < 0 {
			return uint64(d.bits)
		}
		return d.bits
	case docDecimal:
		return d.exact().Apd()
	case docArray:
		elements := make([]any, len(d.items))
		for i := range d.items {
			elements[i] = d.items[i].tree()
		}
		return elements
	case docObject:
		members := make(map[string]any, len(d.items))
		for i := range d.items {
			members[d.items[i].key] = d.items[i].tree()
		}
		return members
	}
	return d.unquoted()
}

// Clone returns the value itself, since nothing can change it.
func (d *Doc) Clone(context.Context) sql.JSONWrapper { return d }

// GetBytes returns MySQL's text of the value, which the JSON type then sends as it is.
func (d *Doc) GetBytes(context.Context) ([]byte, error) { return d.MarshalJSON() }

// MarshalJSON returns the same text, which go-mysql-server asks for when the value is inside one of its own documents.
func (d *Doc) MarshalJSON() ([]byte, error) { return d.Append(make([]byte, 0, d.Size())), nil }

// Value returns the value's text, for database/sql.
func (d *Doc) Value() (driver.Value, error) { return d.String(), nil }

// Compare orders the value and another of go-mysql-server's, of which a string is a JSON string.
func (d *Doc) Compare(ctx context.Context, other any) (int, error) {
	second, err := docOfTree(ctx, other)
	return d.compare(&second), err
}

// JsonType returns what JSON_TYPE does.
func (d *Doc) JsonType(context.Context) (string, error) { return d.typeName(), nil } //nolint:revive // The interface spells it so.
