package codec

import (
	"cmp"
	"context"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
)

// Padded returns a type whose Compare agrees with the keys, in place of one for text under a collation that pads.
// go-mysql-server's own ignores PAD SPACE. Any other type comes back as it is, with false.
//
// The result is only for ordering values: types.IsText does not know it.
func Padded(typ sql.Type) (_ sql.Type, ok bool) {
	if text, isText := typ.(types.StringType); isText {
		if weigher := expr.WeigherOf(text.Collation()); weigher.Pads() {
			return &paddedText{text, weigher}, true
		}
	}
	return typ, false
}

type paddedText struct {
	types.StringType
	weigher expr.Weigher
}

func (t *paddedText) Compare(ctx context.Context, a, b any) (int, error) {
	if a == nil || b == nil {
		return t.StringType.Compare(ctx, a, b)
	}
	text := Codec{kind: kindText}
	a, aErr := text.normalize(ctx, a)
	b, bErr := text.normalize(ctx, b)
	first, _ := a.(string)
	second, _ := b.(string)
	return t.weigher.Compare(first, second), cmp.Or(aErr, bErr)
}

func (t *paddedText) Promote() sql.Type {
	promoted, _ := Padded(t.StringType.Promote())
	return promoted
}

func (t *paddedText) Equals(other sql.Type) bool {
	if padded, ok := other.(*paddedText); ok {
		other = padded.StringType
	}
	return t.StringType.Equals(other)
}
