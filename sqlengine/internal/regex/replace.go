//go:build cgo && !gms_pure_go

package regex

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
)

var errGroupName = mysql.NewSQLError(3887, mysql.SSUnknownSQLState, "A capture group has an invalid name.")

// piece is a part of a replacement: some text, and then a group unless that is -1.
type piece struct {
	text  units
	group int
}

// replace builds its result here, where the length can be checked before the memory is taken.
func replace(ctx *sql.Context, m *matcher, text units, args sql.Row) (any, error) {
	const erAllowedPacketOverflowed = 1301
	position, occurrence := args[1].(int32), int(args[2].(int32))
	from, err := text.start("regexp_replace", position)
	if err != nil || len(text) == 0 {
		return "", err
	}
	pieces, invalid := m.parseReplacement(args[0].(string))
	var result units
	most, seen, copied := int(sysvar.MaxAllowedPacket.Global()), 0, 0
	err = m.each(ctx, text, from, func(match span) bool {
		if seen++; seen < occurrence {
			return true
		}
		result, copied = append(result, text[copied:match.start]...), match.end
		for i := 0; i < len(pieces) && len(result) <= most; i++ {
			if result = append(result, pieces[i].text...); pieces[i].group < 0 {
				continue
			}
			if part := m.group(pieces[i].group); part.start >= 0 {
				result = append(result, text[part.start:part.end]...)
			}
		}
		return occurrence == 0 && len(result) <= most
	})
	switch {
	case err != nil:
		return nil, err
	case invalid != nil && seen >= max(occurrence, 1):
		return nil, invalid
	case len(result) > most:
		ctx.Warn(erAllowedPacketOverflowed, "Result of regexp_replace() was larger than max_allowed_packet (%d) - truncated", most)
		return nil, nil
	}
	return append(result, text[copied:]...).String(), nil
}

// parseReplacement reads ICU's syntax: $1, ${name}, \u00e9, and a backslash before any other character.
func (m *matcher) parseReplacement(rest string) (pieces []piece, err error) {
	var literal strings.Builder
	for rest != "" {
		c, size := utf8.DecodeRuneInString(rest)
		switch {
		case c == '$' && len(pieces) >= maxPattern:
			return nil, errPatternTooBig
		case c == '$':
			last := piece{text: encode(literal.String())}
			if last.group, rest, err = m.parseGroup(rest[1:]); err != nil {
				return nil, err
			}
			pieces = append(pieces, last)
			literal.Reset()
		case c == '\\':
			escaped, _, after, err := strconv.UnquoteChar(rest, 0)
			if err != nil || rest[1]|0x20 != 'u' {
				_, size = utf8.DecodeRuneInString(rest[1:])
				literal.WriteString(rest[1 : 1+size])
				after = rest[1+size:]
			} else {
				literal.WriteRune(escaped)
			}
			rest = after
		default:
			literal.WriteRune(c)
			rest = rest[size:]
		}
	}
	return append(pieces, piece{encode(literal.String()), -1}), nil
}

// parseGroup reads what follows a $. A number has as many digits as still name a group.
func (m *matcher) parseGroup(text string) (group int, rest string, err error) {
	if inner, isName := strings.CutPrefix(text, "{"); isName {
		name, rest, closed := strings.Cut(inner, "}")
		if group = m.named(name); !closed || group < 0 {
			return 0, "", errGroupName
		}
		return group, rest, nil
	}
	for rest = text; rest != "" && rest[0] >= '0' && rest[0] <= '9'; rest = rest[1:] {
		longer := 10*group + int(rest[0]-'0')
		if longer > m.groups() && len(rest) == len(text) {
			return 0, "", errOutOfBounds
		} else if longer > m.groups() {
			break
		}
		group = longer
	}
	if len(rest) == len(text) {
		return 0, "", errGroupName
	}
	return group, rest, nil
}
