package codec

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// AppendFloat writes a FLOAT (32 bits) or DOUBLE (64) as MySQL does: 24621186 and 1e15,
// where Go has 2.4621186e+07 and 1e+15.
func AppendFloat(text []byte, f float64, bits int) []byte {
	if size := math.Abs(f); size == 0 || (size >= 1e-15 && size < 1e15) {
		return strconv.AppendFloat(text, f, 'f', -1, bits)
	}
	return append(text, bytes.Replace(strconv.AppendFloat(nil, f, 'e', -1, bits), []byte("+"), nil, 1)...)
}

// UnsignZero returns the text of a DECIMAL, without the sign that go-mysql-server may give a zero.
func UnsignZero(text []byte) []byte {
	if len(text) > 0 && text[0] == '-' && len(bytes.Trim(text, "-0.")) == 0 {
		return text[1:]
	}
	return text
}

// Spell returns the text of a float, DECIMAL, date or time of some type, which go-mysql-server's
// conversions get wrong. It returns any other value as it is.
func Spell(typ sql.Type, value any) any {
	switch v := value.(type) {
	case float64:
		return string(AppendFloat(nil, v, 64))
	case float32:
		return string(AppendFloat(nil, float64(v), 32))
	case *apd.Decimal:
		return string(UnsignZero(v.Append(nil, 'f')))
	case types.Timespan:
		return string(bytes.TrimSuffix([]byte(v.String()), []byte(".000000")))
	case time.Time:
		layout := time.DateTime + ".999999"
		if datetime, ok := typ.(sql.DatetimeType); types.IsDateType(typ) {
			layout = time.DateOnly
		} else if ok && datetime.Precision() > 0 && (datetime.Precision() < 6 || v.Nanosecond() > 0) {
			layout = time.DateTime + ".000000"[:1+datetime.Precision()]
		}
		if v.Equal(types.ZeroTime) {
			return "0000-00-00 00:00:00"[:min(len(layout), len(time.DateTime))]
		}
		return v.Format(layout)
	}
	return value
}
