package wire

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
)

// The status flags that belong to one reply.
const (
	moreResults   = mysql.ServerMoreResultsExists
	cursorExists  = 1 << 6
	lastRowSent   = 1 << 7
	outParameters = 1 << 12
)

// WriteMessage queues a payload, in as many packets as it takes.
func (c *Conn) WriteMessage(payload []byte) {
	p := c.begin()
	p.buf = append(p.buf, payload...)
	c.end(p)
}

// begin starts a message in the connection's own buffer, which end gives back.
func (c *Conn) begin() packets {
	return packets{buf: append(c.out, 0, 0, 0, 0), start: len(c.out), sequence: c.sequence}
}

func (c *Conn) end(p packets) {
	p.end()
	if c.out, c.sequence = p.buf, p.sequence; len(c.out) >= batchBytes {
		_ = c.Flush() // The failure is kept.
	}
}

// writeRows queues packets that have yet to be given their numbers.
func (c *Conn) writeRows(rows []byte) {
	for rest := rows; len(rest) > 0; rest = rest[headerSize+payloadSize(rest):] {
		rest[headerSize-1] = c.sequence
		c.sequence++
	}
	if len(c.out)+len(rows) < batchBytes {
		c.out = append(c.out, rows...)
	} else if c.Flush() == nil {
		_, c.failure = c.stream.Write(rows)
	}
}

// Flush sends the queued packets. Once it has failed, it always does.
func (c *Conn) Flush() error {
	if len(c.out) > 0 && c.failure == nil {
		_, c.failure = c.stream.Write(c.out)
	}
	if c.out = c.out[:0]; cap(c.out) > 2*batchBytes {
		c.out = nil
	}
	return c.failure
}

// outcome is what an OK packet says.
type outcome struct {
	affected, insertID uint64
	info               string
}

func (c *Conn) writeOK(header byte, o outcome, flags, warnings uint16) {
	p := c.begin()
	p.buf = appendLength(appendLength(append(p.buf, header), o.affected), o.insertID)
	if p.buf = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(p.buf, c.vitess.StatusFlags|flags), warnings); o.info != "" {
		p.buf = appendText(p.buf, o.info)
	}
	c.end(p)
}

// Answer replies to a command that has no result, with an error or OK. An error must be a [mysql.SQLError].
func (c *Conn) Answer(err error) {
	if err == nil {
		c.writeOK(mysql.OKPacket, outcome{}, 0, 0)
	} else if failure, ok := errors.AsType[*mysql.SQLError](err); ok {
		c.WriteMessage(errorPayload(failure))
	} else {
		c.WriteMessage(errorPayload(mysql.NewSQLError(mysql.ERUnknownError, mysql.SSUnknownSQLState, "%v", err)))
	}
}

func (c *Conn) hasEOF() bool { return c.vitess.Capabilities&mysql.CapabilityClientDeprecateEOF == 0 }

// writeEnd follows the rows of a result.
func (c *Conn) writeEnd(flags, warnings uint16) {
	if !c.hasEOF() {
		c.writeOK(mysql.EOFPacket, outcome{}, flags, warnings)
		return
	}
	c.WriteMessage(binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16([]byte{mysql.EOFPacket}, warnings), c.vitess.StatusFlags|flags))
}

// AnswerEnd replies to a command that is answered as rows are ended.
func (c *Conn) AnswerEnd() { c.writeEnd(0, 0) }

// writeFields queues the definitions of some columns, each followed by some more bytes.
func (c *Conn) writeFields(fields []*querypb.Field, more ...byte) {
	const fixedBytes = 12
	for _, f := range fields {
		p := c.begin()
		for _, name := range [...]string{"def", f.Database, f.Table, f.OrgTable, f.Name, f.OrgName} {
			p.buf = appendText(p.buf, name)
		}
		typ, flags := sqltypes.TypeToMySQL(f.Type)
		if f.Flags != 0 {
			flags = int64(f.Flags)
		}
		p.buf = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint16(append(p.buf, fixedBytes), uint16(f.Charset)), f.ColumnLength)
		p.buf = append(append(binary.LittleEndian.AppendUint16(append(p.buf, byte(typ)), uint16(flags)), byte(f.Decimals), 0, 0), more...)
		c.end(p)
	}
}

// AnswerFieldList replies to COM_FIELD_LIST. No column is said to have a default.
func (c *Conn) AnswerFieldList(fields []*querypb.Field) {
	c.writeFields(fields, 0)
	c.writeEnd(0, 0)
}

// AnswerPrepared replies to COM_STMT_PREPARE.
func (c *Conn) AnswerPrepared(id uint32, parameters int, fields []*querypb.Field) {
	payload := binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32([]byte{mysql.OKPacket}, id), uint16(len(fields)))
	c.WriteMessage(append(binary.LittleEndian.AppendUint16(payload, uint16(parameters)), 0, 0, 0))
	parameter := &querypb.Field{Name: "?", Type: sqltypes.VarBinary, Charset: mysql.CharacterSetBinary}
	for _, list := range [][]*querypb.Field{slices.Repeat([]*querypb.Field{parameter}, parameters), fields} {
		if c.writeFields(list); len(list) > 0 && c.hasEOF() {
			c.writeEnd(0, 0)
		}
	}
}
