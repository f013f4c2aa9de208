package sqlengine_test

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// The protocol's numbers for collations and types.
const (
	latin1Swedish, utf8mb3General, utf8mb4General, utf8mb4Default = 8, 33, 45, 255

	tiny, short, long, float, double, timestamp, longLong, int24, date, clock, datetime, year = 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13
	oldDecimal, jsonText, newDecimal, blob, varString, unsigned                               = 0, 245, 246, 252, 253, 0x8000
)

// packetClient runs statements with any type of parameter, and shows all that the server says of a result.
type packetClient struct {
	rawClient
	greeting string
}

func dialPackets(t *testing.T, server testdb.Server, collation byte) packetClient {
	c := packetClient{rawClient: dialAddr(t, server.Addr)}
	c.greeting = c.receive()
	reply := c.logIn(collation)
	require.Zero(t, reply[0], reply)
	c.exec("USE test")
	return c
}

// parameter is NULL if it has no bytes.
type parameter struct {
	typ   uint16
	bytes []byte
}

func littleEndian(fields ...any) (bytes []byte) {
	for _, field := range fields {
		bytes, _ = binary.Append(bytes, binary.LittleEndian, field) // All have fixed sizes.
	}
	return bytes
}

func number(typ uint16, value any) parameter { return parameter{typ, littleEndian(value)} }

// counted is for fewer than 251 bytes.
func counted[T string | []byte](typ uint16, bytes T) parameter {
	return parameter{typ, append([]byte{byte(len(bytes))}, bytes...)}
}

// moment takes a year, month, day, hour, minute, second and microsecond, or the first 0, 3 or 6 of them.
func moment(typ uint16, fields ...int) parameter {
	return counted(typ, sized(fields, 2, 1, 1, 1, 1, 1, 4))
}

// span takes a sign, days, hours, minutes, seconds and microseconds, or the first 0 or 5 of them.
func span(fields ...int) parameter { return counted(clock, sized(fields, 1, 4, 1, 1, 1, 4)) }

func sized(fields []int, sizes ...int) (bytes []byte) {
	for i, field := range fields {
		bytes = append(bytes, littleEndian(uint32(field))[:sizes[i]]...)
	}
	return bytes
}

type wireColumn struct {
	// names are the database, the table and its own name, and the column and its own name.
	names           [5]string
	charset, flags  uint16
	length          uint32
	typ, decimalsOf byte
}

func (c wireColumn) shape() string {
	text := fmt.Sprint(c.typ, " charset=", c.charset, " length=", c.length, " decimals=", c.decimalsOf)
	for i, flag := range strings.Fields("NOT_NULL PRI UNIQUE MULTIPLE BLOB UNSIGNED ZEROFILL BINARY ENUM AUTO TIMESTAMP SET NO_DEFAULT ON_UPDATE PART NUM") {
		if c.flags>>i&1 != 0 {
			text += " " + flag
		}
	}
	return text
}

func (c wireColumn) String() string { return strings.Join(c.names[:], "|") + " " + c.shape() }

// answer is a result, or an error's number and message.
type answer struct {
	columns []wireColumn
	// rows has values as they were sent, less the length of a string. NULL is nil.
	rows    [][][]byte
	failure string
}

// text joins the values of a row with spaces, and rows with commas. It spells only the binary protocol's numbers.
func (o answer) text(inBinary bool) string {
	lines := make([]string, len(o.rows))
	for i, row := range o.rows {
		values := make([]string, len(row))
		for j, value := range row {
			switch values[j] = string(value); {
			case value == nil:
				values[j] = testdb.Null
			case inBinary && o.columns[j].typ == double:
				values[j] = fmt.Sprint(math.Float64frombits(binary.LittleEndian.Uint64(value)))
			case inBinary && fixedSizes[o.columns[j].typ] > 0:
				unused := 64 - 8*len(value)
				values[j] = fmt.Sprint(int64(binary.LittleEndian.Uint64(append(value[:len(value):len(value)], make([]byte, 8)...))) << unused >> unused)
			}
		}
		lines[i] = strings.Join(values, " ")
	}
	return cmp.Or(o.failure, strings.Join(lines, ", "))
}

var fixedSizes = map[byte]int{tiny: 1, short: 2, year: 2, long: 4, int24: 4, float: 4, longLong: 8, double: 8}

// cutCounted takes a string of fewer than 65,536 bytes, or a NULL.
func cutCounted(packet string) (value []byte, rest string) {
	switch size := int(packet[0]); size {
	case 0xFB:
		return nil, packet[1:]
	case 0xFC:
		size = int(packet[1]) | int(packet[2])<<8
		return []byte(packet[3:][:size]), packet[3+size:]
	default:
		return []byte(packet[1:][:size]), packet[1+size:]
	}
}

func failureOf(packet string) string {
	return fmt.Sprint("error ", binary.LittleEndian.Uint16([]byte(packet[1:])), " ", packet[len("\xff..#STATE"):])
}

// untilEnd returns the packets before an EOF, and whether another result follows.
func (c packetClient) untilEnd() (packets []string, more bool) {
	const moreResults = 8
	for {
		packet := c.receive()
		if packet[0] == 0xFE && len(packet) < 9 {
			return packets, packet[3]&moreResults != 0
		}
		require.NotEqualValues(c.t, 0xFF, packet[0], packet)
		packets = append(packets, packet)
	}
}

func (c packetClient) readColumns() (columns []wireColumn) {
	packets, _ := c.untilEnd()
	for _, packet := range packets {
		var col wireColumn
		name, rest := cutCounted(packet)
		require.Equal(c.t, "def", string(name))
		for i := range col.names {
			name, rest = cutCounted(rest)
			col.names[i] = string(name)
		}
		fixed := []byte(rest[1:])
		col.charset, col.length, col.typ = binary.LittleEndian.Uint16(fixed), binary.LittleEndian.Uint32(fixed[2:]), fixed[6]
		col.flags, col.decimalsOf = binary.LittleEndian.Uint16(fixed[7:]), fixed[9]
		columns = append(columns, col)
	}
	return columns
}

func (c packetClient) readRows(columns []wireColumn, inBinary bool) (rows [][][]byte, more bool) {
	packets, more := c.untilEnd()
	for _, packet := range packets {
		row, rest := make([][]byte, len(columns)), packet
		if inBinary {
			rest = packet[1+(len(columns)+9)/8:]
		}
		for i, col := range columns {
			switch size := fixedSizes[col.typ]; {
			case inBinary && packet[1+(i+2)/8]>>((i+2)%8)&1 != 0:
			case inBinary && size > 0:
				row[i], rest = []byte(rest[:size]), rest[size:]
			default:
				row[i], rest = cutCounted(rest)
			}
		}
		require.Empty(c.t, rest)
		rows = append(rows, row)
	}
	return rows, more
}

// readOutcome returns the last result that has columns, or an error.
func (c packetClient) readOutcome(inBinary bool) (o answer) {
	const moreResults = 8
	for more := true; more; {
		switch packet := c.receive(); packet[0] {
		case 0xFF:
			return answer{failure: failureOf(packet)}
		case 0:
			// The counts before the flags are small.
			more = packet[3]&moreResults != 0
		default:
			o.columns = c.readColumns()
			o.rows, more = c.readRows(o.columns, inBinary)
		}
	}
	return o
}

func (c packetClient) query(text string) answer {
	c.send(0, "\x03"+text)
	return c.readOutcome(false)
}

func (c packetClient) text(query string) string { return c.query(query).text(false) }

func (c packetClient) exec(statements ...string) {
	c.t.Helper()
	for _, statement := range statements {
		require.Empty(c.t, c.query(statement).failure, statement)
	}
}

type packetStatement struct {
	packetClient
	id      string
	columns []wireColumn
}

func (c packetClient) prepare(text string) packetStatement {
	c.t.Helper()
	c.send(0, "\x16"+text)
	reply := c.receive()
	require.Zero(c.t, reply[0], reply)
	s := packetStatement{packetClient: c, id: reply[1:5]}
	if reply[7:9] != "\x00\x00" {
		c.readColumns()
	}
	if reply[5:7] != "\x00\x00" {
		s.columns = c.readColumns()
	}
	return s
}

func (s packetStatement) start(flags byte, withTypes bool, parameters ...parameter) {
	nulls := make([]byte, (len(parameters)+7)/8)
	var types, values []byte
	for i, p := range parameters {
		if types, values = binary.LittleEndian.AppendUint16(types, p.typ), append(values, p.bytes...); p.bytes == nil {
			nulls[i/8] |= 1 << (i % 8)
		}
	}
	payload := "\x17" + s.id + string([]byte{flags, 1, 0, 0, 0}) + string(nulls)
	if len(parameters) > 0 && withTypes {
		payload += "\x01" + string(types)
	} else if len(parameters) > 0 {
		payload += "\x00"
	}
	s.send(0, payload+string(values))
}

func (s packetStatement) execute(parameters ...parameter) answer {
	s.start(0, true, parameters...)
	return s.readOutcome(true)
}

// fetch reads a result through a cursor.
func (s packetStatement) fetch() (o answer) {
	s.start(readOnlyCursor, true)
	s.receive()
	o.columns = s.readColumns()
	s.send(0, "\x1c"+s.id+"\xff\xff\x00\x00")
	o.rows, _ = s.readRows(o.columns, true)
	return o
}

// run prepares a statement, and returns its outcome as text.
func (c packetClient) run(text string, parameters ...parameter) string {
	c.t.Helper()
	return c.prepare(text).execute(parameters...).text(true)
}
