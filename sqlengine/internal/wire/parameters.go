package wire

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
)

// The protocol's types. A parameter of any type that is not named here is a string, if it is valid.
const (
	typeDecimal    = 0
	typeTiny       = 1
	typeShort      = 2
	typeLong       = 3
	typeFloat      = 4
	typeDouble     = 5
	typeNull       = 6
	typeTimestamp  = 7
	typeLongLong   = 8
	typeInt24      = 9
	typeDate       = 10
	typeTime       = 11
	typeDatetime   = 12
	typeYear       = 13
	typeVarchar    = 15
	typeBit        = 16
	typeJSON       = 245
	typeNewDecimal = 246
	typeTinyBlob   = 249
	typeBlob       = 252
	typeGeometry   = 255
)

var (
	// ErrMalformed is for a command whose arguments are cut short.
	ErrMalformed      = mysql.NewSQLError(1835, mysql.SSUnknownSQLState, "Malformed communication packet.")
	errWrongArguments = mysql.NewSQLError(mysql.ERWrongArguments, mysql.SSUnknownSQLState, "Incorrect arguments to mysqld_stmt_execute")
	errNotFinite      = mysql.NewSQLError(mysql.ERDataOutOfRange, "22003", "DOUBLE value is out of range in '?'")
)

// Parameters reads the values of one prepared statement. vitess's reader loses the zeros that lead a
// fraction of a second, and the types of all but numbers.
type Parameters struct {
	Count int
	// types has two bytes for each parameter. A client need send them only once.
	types []byte
	// ahead has the values that have been sent before the next execution, by their positions.
	ahead map[int][]byte
}

// A COM_STMT_EXECUTE starts with the statement's id, its flags and a count of iterations.
const cursorFlagsAt, executeHeaderSize = 4, 9

// WantsCursor reports whether the arguments of a COM_STMT_EXECUTE ask for one.
func WantsCursor(arguments []byte) bool {
	return len(arguments) > cursorFlagsAt && arguments[cursorFlagsAt]&mysql.ReadOnly != 0
}

// AddAhead takes the arguments of a COM_STMT_SEND_LONG_DATA. That has no answer, so Read tells of any mistake.
func (p *Parameters) AddAhead(arguments []byte) {
	in := reader{rest: arguments}
	in.take(4)
	position := int(in.integer(2))
	if p.ahead == nil {
		p.ahead = map[int][]byte{}
	}
	if in.short || position >= p.Count {
		position = -1
	}
	p.ahead[position] = append(p.ahead[position], in.rest...)
}

// Reset forgets the values that were sent ahead.
func (p *Parameters) Reset() { p.ahead = nil }

// Read returns the values in the arguments of a COM_STMT_EXECUTE, with those that were sent ahead of it. Each is nil, or an
// int64, uint64, float64, *apd.Decimal, codec.Date, time.Time, types.Timespan, []byte or string. Text is converted to UTF-8.
func (p *Parameters) Read(payload []byte, client sql.CharacterSetID) ([]any, error) {
	defer p.Reset()
	if _, isMistaken := p.ahead[-1]; isMistaken {
		return nil, mysql.NewSQLError(mysql.ERWrongArguments, mysql.SSUnknownSQLState, "Incorrect arguments to mysqld_stmt_send_long_data")
	} else if p.Count == 0 {
		return nil, nil
	}
	in := reader{rest: payload}
	in.take(executeHeaderSize)
	nulls := in.take((p.Count + 7) / 8)
	if in.integer(1) != 0 {
		if types := in.take(2 * p.Count); !in.short {
			p.types = append(p.types[:0], types...)
		}
	}
	if in.short {
		return nil, ErrMalformed
	} else if p.types == nil {
		return nil, errWrongArguments
	}
	values := make([]any, p.Count)
	for i := range values {
		var err error
		long, isAhead := p.ahead[i]
		switch typ := p.types[2*i]; {
		case isAhead:
			values[i], err = stringValue(typ, append([]byte{}, long...), client)
		case nulls[i/8]>>(i%8)&1 == 0:
			values[i], err = in.value(typ, p.types[2*i+1]&0x80 != 0, client)
		}
		if in.short {
			return nil, ErrMalformed
		} else if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// reader gives nothing but zeros once it has been asked for more than there is.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) take(size int) (taken []byte) {
	if size < 0 || size > len(r.rest) {
		r.rest, r.short = nil, true
		return nil
	}
	taken, r.rest = r.rest[:size], r.rest[size:]
	return taken
}

func (r *reader) integer(size int) uint64 {
	var word [8]byte
	copy(word[:], r.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (r *reader) lengthEncoded() []byte {
	switch size := r.integer(1); size {
	case 0xFC:
		return r.take(int(r.integer(2)))
	case 0xFD:
		return r.take(int(r.integer(3)))
	case 0xFE:
		return r.take(int(r.integer(8)))
	default:
		return r.take(int(size))
	}
}

func (r *reader) number(size int, unsigned bool) any {
	n, unused := r.integer(size), 64-8*size
	if unsigned {
		return n
	}
	return int64(n<<unused) >> unused
}

func (r *reader) value(typ byte, unsigned bool, client sql.CharacterSetID) (any, error) {
	switch typ {
	case typeNull:
		return nil, nil
	case typeTiny:
		return r.number(1, unsigned), nil
	case typeShort, typeYear:
		return r.number(2, unsigned), nil
	case typeLong, typeInt24:
		return r.number(4, unsigned), nil
	case typeLongLong:
		return r.number(8, unsigned), nil
	case typeFloat:
		return finite(float64(math.Float32frombits(uint32(r.integer(4)))))
	case typeDouble:
		return finite(math.Float64frombits(r.integer(8)))
	case typeDate, typeDatetime, typeTimestamp:
		return dateValue(reader{rest: r.lengthEncoded()}, typ != typeDate), nil
	case typeTime:
		return timeValue(reader{rest: r.lengthEncoded()})
	}
	return stringValue(typ, r.lengthEncoded(), client)
}

func finite(f float64) (any, error) {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return nil, errNotFinite
	}
	return f, nil
}

func stringValue(typ byte, bytes []byte, client sql.CharacterSetID) (any, error) {
	switch {
	case typ == typeDecimal, typ == typeNewDecimal:
		return decimalValue(string(bytes)), nil
	case typ == typeBit, typ == typeGeometry:
		return bytes, nil
	case typ >= typeTinyBlob && typ <= typeBlob:
		// MySQL gives these bytes the character set and collation of whatever they are stored in or compared with.
		if !charset.IsUTF8(client) {
			return bytes, nil
		}
		return codec.TextOrBytes(bytes), nil
	case typ == typeVarchar, typ >= typeJSON:
		text, err := charset.Decode(client, bytes)
		// Many drivers send binary data as a string.
		return codec.TextOrBytes(text), err
	}
	return nil, errWrongArguments
}

// decimalValue leaves as text what no DECIMAL can hold. That fails or is cut where it is used, as in a literal.
func decimalValue(text string) any {
	const longest = 2 * types.DecimalTypeMaxPrecision
	if len(text) > longest {
		return text
	}
	d, _, err := apd.NewFromString(strings.TrimSpace(text))
	if err != nil || d.Form != apd.Finite || d.Exponent < -longest || d.NumDigits()+int64(d.Exponent) > types.DecimalTypeMaxPrecision {
		return text
	}
	return d
}

// dateValue reads a value that may end after any group of fields. It returns text for
// a day that is not in the calendar, and for a time with the offset of a zone.
func dateValue(in reader, hasTime bool) any {
	year, month, day := int(in.integer(2)), time.Month(in.integer(1)), int(in.integer(1))
	if !hasTime {
		in.rest = nil
	}
	hour, minute, second, micros := int(in.integer(1)), int(in.integer(1)), int(in.integer(1)), int(in.integer(4))
	hasZone := len(in.rest) >= 2
	at := time.Date(year, month, day, hour, minute, second, 1000*micros, time.UTC)
	exists := year <= 9999 && at.Month() == month && at.Day() == day && hour < 24 && minute < 60 && second < 60 && micros < 1e6
	if year|int(month)|day|hour|minute|second|micros == 0 {
		at, exists = types.ZeroTime, true
	}
	switch {
	case exists && !hasTime:
		return codec.Date(at)
	case exists && !hasZone:
		return at
	}
	text := fmt.Sprintf("%04d-%02d-%02d", year, month, day)
	if hasTime {
		text += strings.TrimSuffix(fmt.Sprintf(" %02d:%02d:%02d.%06d", hour, minute, second, micros), ".000000")
	}
	if hasZone {
		text += at.In(time.FixedZone("", 60*int(int16(in.integer(2))))).Format("-07:00")
	}
	return text
}

// timeValue gives the nearest TIME for one that is too long.
func timeValue(in reader) (any, error) {
	const tooManyDays = 35
	negative, days := in.integer(1) != 0, min(in.integer(4), tooManyDays)
	hour, minute, second, micros := in.integer(1), in.integer(1), in.integer(1), in.integer(4)
	if minute >= 60 || second >= 60 || micros >= 1e6 {
		return nil, errWrongArguments
	}
	total := int64((((days*24+hour)*60+minute)*60+second)*1e6 + micros)
	if negative {
		total = -total
	}
	return types.Time.MicrosecondsToTimespan(total), nil
}
