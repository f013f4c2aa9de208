// Package charset converts between a client's character sets and UTF-8, in which the server holds all text.
package charset

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

// Settings are a session's character_set_client, collation_connection and character_set_results.
type Settings struct {
	Client     sql.CharacterSetID
	Connection sql.CollationID
	// Results is unspecified where the variable is NULL. Text is then sent in its own character set.
	Results sql.CollationID
}

// IsUTF8 reports whether text in a character set has the bytes that the server holds.
func IsUTF8(set sql.CharacterSetID) bool {
	return set == sql.CharacterSet_utf8mb4 || set == sql.CharacterSet_utf8mb3 || set == sql.CharacterSet_binary || set == sql.CharacterSet_Unspecified
}

// ExtendsASCII reports whether a character set is one that can be converted, and in which a statement can be written.
func ExtendsASCII(set sql.CharacterSetID) bool {
	return IsUTF8(set) || IsForeign(set) || set.Encoder() != nil && set.MaxLength() == 1 && set != sql.CharacterSet_swe7
}

func isBeyondASCII(b byte) bool { return b >= utf8.RuneSelf }

func isASCII(text []byte) bool { return !slices.ContainsFunc(text, isBeyondASCII) }

// Decode returns a client's text as UTF-8. The result may be the argument.
func Decode(set sql.CharacterSetID, text []byte) ([]byte, error) {
	if IsUTF8(set) || isASCII(text) {
		return text, nil
	}
	decoded, ok := converterOf(set).Decode(text)
	if !ok {
		return nil, errInvalid(set, text)
	}
	return decoded, nil
}

// errInvalid shows only a few bytes, from the first that is not ASCII.
func errInvalid(set sql.CharacterSetID, text []byte) error {
	const erInvalidCharacterString, shown = 1300, 6
	text = text[slices.IndexFunc(text, isBeyondASCII):]
	return mysql.NewSQLError(erInvalidCharacterString, mysql.SSUnknownSQLState, "Invalid %s character string: '%X'", set.Name(), text[:min(len(text), shown)])
}

// Encode returns text in a character set, with a question mark for each character that the set lacks.
// Bytes that are not UTF-8 were never text, and are kept. The result may be the argument.
func Encode(set sql.CharacterSetID, text []byte) []byte {
	if IsUTF8(set) && set != sql.CharacterSet_utf8mb3 || ExtendsASCII(set) && isASCII(text) {
		return text
	}
	encoder, encoded := converterOf(set), make([]byte, 0, len(text))
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		character := text[:size]
		if text = text[size:]; r != utf8.RuneError || size > 1 {
			var ok bool
			if character, ok = encoder.EncodeRune(character); !ok {
				character, _ = encoder.EncodeRune([]byte{'?'}) // Every set has it.
			}
		}
		encoded = append(encoded, character...)
	}
	return encoded
}

// EncodeWhole is like Encode, and reports whether the character set has every character.
func EncodeWhole(set sql.CharacterSetID, text string) (encoded string, whole bool) {
	encoded = string(Encode(set, []byte(text)))
	return encoded, !ExtendsASCII(set) || strings.Count(encoded, "?") == strings.Count(text, "?")
}

// Message returns a name or an error's message as the client is to receive it.
func (s Settings) Message(text string) string {
	if set := s.Results.CharacterSet(); set != sql.CharacterSet_utf8mb4 && ExtendsASCII(set) {
		return string(Encode(set, []byte(text)))
	}
	return text
}
