package routine

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

var errNoData = mysql.NewSQLError(1329, "02000", "No data - zero rows fetched, selected, or processed")

// cursor reads all its rows when it is opened, and has a schema only while it is open.
type cursor struct {
	*ast.DeclareCursor
	scope  *scope
	schema sql.Schema
	rows   []sql.Row
}

func (c *cursor) open(m *machine) (err error) {
	if c.schema != nil {
		return sql.ErrCursorAlreadyOpen.New(c.Name)
	}
	c.schema, c.rows, err = m.aside(c.scope, c.SelectStmt)
	return err
}

func (c *cursor) fetch(m *machine, s *scope, names []string) error {
	switch {
	case c.schema == nil:
		return sql.ErrCursorNotOpen.New(c.Name)
	case len(names) != len(c.schema):
		return sql.ErrFetchIncorrectCount.New()
	case len(c.rows) == 0:
		return errNoData
	}
	row := c.rows[0]
	c.rows = c.rows[1:]
	return m.assign(s, names, c.schema, row)
}

func (c *cursor) close() error {
	if c.schema == nil {
		return sql.ErrCursorNotOpen.New(c.Name)
	}
	c.schema, c.rows = nil, nil
	return nil
}
