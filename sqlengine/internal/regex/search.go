//go:build cgo && !gms_pure_go

package regex

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

var errOutOfBounds = mysql.NewSQLError(3686, mysql.SSUnknownSQLState, "Index out of bounds in regular expression search.")

func continuesCharacter(unit uint16) bool { return unit&0xFC00 == 0xDC00 }

// offset returns where a character starts, counting from 1, or -1 if that is beyond the text's end.
func (u units) offset(position int32) int {
	for at := range len(u) + 1 {
		if at == len(u) || !continuesCharacter(u[at]) {
			if position--; position == 0 {
				return at
			}
		}
	}
	return -1
}

// position is the inverse of offset.
func (u units) position(offset int) int32 {
	position := int32(1)
	for _, unit := range u[:offset] {
		if !continuesCharacter(unit) {
			position++
		}
	}
	return position
}

// find returns one of the matches from a position on. Both count from 1.
func (m *matcher) find(ctx *sql.Context, text units, position, occurrence int32) (span, error) {
	found, from := span{-1, -1}, text.offset(position)
	if position < 1 {
		return found, errOutOfBounds
	} else if from < 0 {
		return found, nil
	}
	err := m.each(ctx, text, from, func(match span) bool {
		if occurrence <= 1 {
			found = match
		}
		occurrence--
		return found.start < 0
	})
	return found, err
}

func like(ctx *sql.Context, m *matcher, text units, _ sql.Row) (any, error) {
	match, err := m.find(ctx, text, 1, 1)
	if match.start < 0 {
		return int8(0), err
	}
	return int8(1), err
}

func instr(ctx *sql.Context, m *matcher, text units, args sql.Row) (any, error) {
	switch match, err := m.find(ctx, text, args[0].(int32), args[1].(int32)); {
	case match.start < 0:
		return int32(0), err
	case args[2].(int32) == 1:
		return text.position(match.end), err
	default:
		return text.position(match.start), err
	}
}

func substr(ctx *sql.Context, m *matcher, text units, args sql.Row) (any, error) {
	match, err := m.find(ctx, text, args[0].(int32), args[1].(int32))
	if match.start < 0 {
		return nil, err
	}
	return text[match.start:match.end].String(), err
}
