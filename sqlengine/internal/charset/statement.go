package charset

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/keyword"
)

// DecodeStatement returns a client's SQL as UTF-8. A string that names its own character
// set, as in _binary '...' or N'...', keeps its bytes.
func DecodeStatement(set sql.CharacterSetID, text string, ansiQuotes bool) (string, error) {
	if IsForeign(set) && set.MaxLength() > 1 {
		return decodeMultibyte(set, text, ansiQuotes)
	}
	return convertStatement(text, ansiQuotes, func(part []byte) ([]byte, error) { return Decode(set, part) })
}

// decodeMultibyte converts before it looks for strings, since the second byte of a character may be that of a
// backslash. For the same reason the parser cannot be given the bytes of a string with an introducer.
func decodeMultibyte(set sql.CharacterSetID, text string, ansiQuotes bool) (string, error) {
	decoded, err := Decode(set, []byte(text))
	for rest := string(decoded); rest != "" && err == nil; {
		start, end := findIntroduced(rest, ansiQuotes)
		if !isASCII([]byte(rest[start:end])) {
			err = sql.ErrUnsupportedFeature.New("a string with an introducer and bytes beyond ASCII, from a " + set.Name() + " client; write it in hexadecimal")
		}
		rest = rest[end:]
	}
	return string(decoded), err
}

// EncodeStatement undoes DecodeStatement.
func EncodeStatement(set sql.CharacterSetID, text string, ansiQuotes bool) string {
	text, _ = convertStatement(text, ansiQuotes, func(part []byte) ([]byte, error) { return Encode(set, part), nil }) // It cannot fail.
	return text
}

func convertStatement(text string, ansiQuotes bool, convert func([]byte) ([]byte, error)) (string, error) {
	var out strings.Builder
	for text != "" {
		start, end := findIntroduced(text, ansiQuotes)
		converted, err := convert([]byte(text[:start]))
		if err != nil {
			return "", err
		}
		out.Write(converted)
		out.WriteString(text[start:end])
		text = text[end:]
	}
	return out.String(), nil
}

// findIntroduced returns the first string that follows an introducer, or an empty span at the end of the text.
func findIntroduced(text string, ansiQuotes bool) (start, end int) {
	introduced := false
	for ; start < len(text); start = end {
		c, rest := text[start], text[start:]
		switch end = start + 1; {
		case keyword.IsWordByte(c):
			for end < len(text) && keyword.IsWordByte(text[end]) {
				end++
			}
			introduced = isIntroducer(text[start:end], text[end:])
		case c == '\'', c == '"', c == '`':
			isString := c == '\'' || c == '"' && !ansiQuotes
			if end = endOfQuoted(text, start, isString); introduced && isString {
				return start, end
			}
			introduced = false
		case c == '#', strings.HasPrefix(rest, "--") && (len(rest) == 2 || rest[2] <= ' '):
			end = start + through(rest, "\n")
		case strings.HasPrefix(rest, "/*") && !strings.HasPrefix(rest, "/*!"):
			end = start + len("/*") + through(rest[len("/*"):], "*/")
		case c > ' ':
			introduced = false
		}
	}
	return len(text), len(text)
}

func isIntroducer(word, rest string) bool {
	if len(word) > 1 && word[0] == '_' {
		_, err := sql.ParseCharacterSet(word[1:])
		return err == nil
	}
	return strings.EqualFold(word, "N") && strings.HasPrefix(rest, "'")
}

// through returns the length of a text up to the end of a mark, or all of it.
func through(text, mark string) int {
	_, after, _ := strings.Cut(text, mark)
	return len(text) - len(after)
}

func endOfQuoted(text string, start int, isString bool) int {
	for at := start + 1; at < len(text); at++ {
		switch {
		case text[at] == '\\' && isString, text[at] == text[start] && at+1 < len(text) && text[at+1] == text[start]:
			at++
		case text[at] == text[start]:
			return at + 1
		}
	}
	return len(text)
}
