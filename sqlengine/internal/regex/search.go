//go:build cgo && !gms_pure_go

package regex

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

var (
	errReturnOption = mysql.NewSQLError(mysql.ERWrongArguments, mysql.SSUnknownSQLState, "Incorrect arguments to regexp_instr: return_option must be 1 or 0.")
	errOutOfBounds  = mysql.NewSQLError(3686, mysql.SSUnknownSQLState, "Index out of bounds in regular expression search.")
)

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

// start returns the offset at which REGEXP_SUBSTR or REGEXP_REPLACE starts to search. It may be the text's end.
func (u units) start(function string, position int32) (int, error) {
	const erWrongParameters = 1583
	if position < 1 {
		return 0, mysql.NewSQLError(erWrongParameters, "42000", "Incorrect parameters in the call to native function '%s'", function)
	}
	if from := u.offset(position); from >= 0 {
		return from, nil
	}
	return 0, errOutOfBounds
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

// find returns one of the matches from an offset on, counting them from 1.
func (m *matcher) find(ctx *sql.Context, text units, from int, occurrence int32) (span, error) {
	found := span{-1, -1}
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
	match, err := m.find(ctx, text, 0, 1)
	if match.start < 0 {
		return int8(0), err
	}
	return int8(1), err
}

func instr(ctx *sql.Context, m *matcher, text units, args sql.Row) (any, error) {
	position, wantsEnd := args[0].(int32), args[2].(int32)
	from := text.offset(position)
	switch {
	case wantsEnd != 0 && wantsEnd != 1:
		return nil, errReturnOption
	case len(text) == 0 && position > 0:
		from = 0
	case from < 0 || from == len(text):
		return nil, errOutOfBounds
	}
	switch match, err := m.find(ctx, text, from, args[1].(int32)); {
	case match.start < 0:
		return int32(0), err
	case wantsEnd == 1:
		return text.position(match.end), err
	default:
		return text.position(match.start), err
	}
}

func substr(ctx *sql.Context, m *matcher, text units, args sql.Row) (any, error) {
	from, err := text.start("regexp_substr", args[0].(int32))
	if err != nil {
		return nil, err
	}
	match, err := m.find(ctx, text, from, args[1].(int32))
	if match.start < 0 {
		return nil, err
	}
	return text[match.start:match.end].String(), err
}
