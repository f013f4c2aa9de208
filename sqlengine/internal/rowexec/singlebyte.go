package rowexec

import (
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/sqlengine/internal/charset"
)

// countedInCharacters lets text fill a column of a character set such as latin1. The stock type measures
// it in bytes of UTF-8, but converts what is not UTF-8 from its own character set once it has been measured.
func countedInCharacters(typ sql.StringType, text string) string {
	set := typ.CharacterSet()
	if len(text) <= int(typ.MaxCharacterLength()) || charset.IsUTF8(set) || !charset.ExtendsASCII(set) {
		return text
	}
	if encoded, whole := charset.EncodeWhole(set, text); whole && !utf8.ValidString(encoded) {
		return encoded
	}
	return text
}
