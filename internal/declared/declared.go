// Package declared keeps the parts of a column's type that go-mysql-server's types drop: the precision
// of a TIME, a display width, ZEROFILL, the digits of a FLOAT(M,D), and UNSIGNED on a fraction.
//
// go-mysql-server recognizes its types by their Go types, so they cannot be extended. The parts travel
// at the start of the column's comment, which it copies wherever the column goes and never reads.
package declared

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/bit"
)

// Type is zero for a column that has none of the parts. Its JSON is part of the storage format.
type Type struct {
	// Width is an integer's display width, or the M of a FLOAT(M,D).
	Width int `json:"width,omitempty"`
	// Rounds says that values are rounded to Places digits after the point.
	Rounds   bool `json:"rounds,omitempty"`
	Places   int  `json:"places,omitempty"`
	Unsigned bool `json:"unsigned,omitempty"`
	Zerofill bool `json:"zerofill,omitempty"`
}

// A stamp is the mark, three digits of width, two of places, and a 0 or 1 for each flag.
const mark, stampSize = "\x00type ", len(mark) + 8

// Stamp returns a column's comment with the type before it.
func (t Type) Stamp(comment string) string {
	if t == (Type{}) {
		return comment
	}
	return fmt.Sprintf("%s%03d%02d%d%d%d%s", mark, t.Width, t.Places, bit.Of(t.Rounds), bit.Of(t.Unsigned), bit.Of(t.Zerofill), comment)
}

// Cut undoes Stamp.
func Cut(stamped string) (t Type, comment string) {
	if len(stamped) < stampSize || !strings.HasPrefix(stamped, mark) {
		return Type{}, stamped
	}
	digits := stamped[len(mark):stampSize]
	n, err := strconv.ParseUint(digits[:5], 10, 32)
	if err != nil {
		return Type{}, stamped
	}
	return Type{Width: int(n / 100), Places: int(n % 100), Rounds: digits[5] == '1', Unsigned: digits[6] == '1', Zerofill: digits[7] == '1'}, stamped[stampSize:]
}

// SQL returns a type as MySQL shows it, which is with a display width only if that pads.
func (t Type) SQL(base sql.Type) string {
	text := base.String()
	switch name, _, _ := strings.Cut(text, " "); {
	case IsTime(base) && t.Rounds:
		return Time{Places: t.Places}.String()
	case types.IsInteger(base) && t.Zerofill:
		return fmt.Sprintf("%s(%d) unsigned zerofill", name, t.Length(base))
	case types.IsFloat(base) && t.Rounds:
		text = fmt.Sprintf("%s(%d,%d)", name, t.Width, t.Places)
	}
	if t.Unsigned {
		text += " unsigned"
	}
	if t.Zerofill {
		text += " zerofill"
	}
	return text
}

// Default returns the text of a column's default, in quotes or not, with the places that a TIME was declared to have.
func (t Type) Default(base sql.Type, text string) string {
	literal := strings.Trim(text, "'")
	if !t.Rounds || !IsTime(base) || !strings.Contains(literal, ":") {
		return text
	}
	value, err := types.Time.ConvertToTimespan(literal)
	if err != nil {
		return text
	}
	return strings.Replace(text, literal, string(t.cutTime(value.AppendBytes(nil))), 1)
}

// cutTime takes the text of a TIME with six places, and leaves the places that the type has.
func (t Type) cutTime(text []byte) []byte {
	if point := bytes.IndexByte(text, '.'); point >= 0 {
		return text[:min(len(text), point+min(t.Places, 1)+t.Places)]
	}
	return text
}

// Length returns the characters in which MySQL displays a number of the type, or 0 if it is no number.
func (t Type) Length(base sql.Type) int {
	if t.Width > 0 {
		return t.Width
	}
	switch base.Type() {
	case sqltypes.Uint8:
		return 3
	case sqltypes.Int8:
		if base == types.Boolean {
			return 1
		}
		return 4
	case sqltypes.Uint16:
		return 5
	case sqltypes.Int16:
		return 6
	case sqltypes.Uint24:
		return 8
	case sqltypes.Int24:
		return 9
	case sqltypes.Uint32:
		return 10
	case sqltypes.Int32:
		return 11
	case sqltypes.Float32:
		return 12
	case sqltypes.Int64, sqltypes.Uint64:
		return 20
	case sqltypes.Float64:
		return 22
	}
	decimal, ok := base.(sql.DecimalType)
	if !ok {
		return 0
	}
	length := int(decimal.Precision() + min(decimal.Scale(), 1))
	if !t.Unsigned {
		length++
	}
	return length
}
