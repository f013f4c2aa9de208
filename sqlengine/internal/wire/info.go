package wire

import (
	"errors"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
)

// Send has vitess send a part of a query's result. Where the length of an OK packet's text
// belongs, vitess writes 35: the C clients then cut a longer text, and fail at a shorter.
func (c *Conn) Send(send mysql.ResultSpoolFn, result *sqltypes.Result, more bool) error {
	if result.Info == "" {
		return send(result, more)
	}
	if err := c.vitess.FlushBuffer(); err != nil {
		return err
	}
	result.Info = result.Info[:min(len(result.Info), mysql.NullValue-1)]
	c.intercept = func(packet []byte) error {
		packet[len(packet)-len(result.Info)-1] = byte(len(result.Info))
		_, err := c.Conn.Write(packet)
		return err
	}
	defer func() { c.intercept = nil }()
	return errors.Join(send(result, more), c.vitess.FlushBuffer())
}
