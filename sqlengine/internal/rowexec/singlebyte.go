package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// unmeasured returns the type by which go-mysql-server is to check a value that has been fitted to its column.
// It measures text of a character set such as latin1 in bytes of UTF-8, and would refuse a column full of accents.
func unmeasured(typ sql.Type) sql.Type {
	if text, ok := typ.(types.StringType); ok && types.IsTextOnly(text) && text.CharacterSet().MaxLength() == 1 {
		return types.CreateLongText(text.Collation())
	}
	return typ
}
