package files

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

// IntoFile streams rows to a new file, and removes it if it fails. The stock operator keeps
// every row in memory, escapes nothing and ignores errors.
func (b Steps) IntoFile(ctx *sql.Context, n *plan.Into, row sql.Row) (sql.RowIter, error) {
	if n.Outfile == "" && n.Dumpfile == "" {
		return nil, nil
	}
	const erCantCreateFile, erFileExists = 1, 1086
	given := cmp.Or(n.Outfile, n.Dumpfile)
	path, err := b.dir.locate(ctx, given)
	if err != nil {
		return nil, err
	}
	var count int
	var failure error
	err = b.dir.inRoot(path, func(root *os.Root, name string) error {
		file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
		if err != nil {
			return err
		}
		count, failure = b.write(ctx, n, row, bufio.NewWriter(file))
		if failure = cmp.Or(failure, file.Sync(), file.Close()); failure != nil {
			return root.Remove(name)
		}
		return nil
	})
	switch {
	case failure != nil:
		return nil, failure
	case errors.Is(err, fs.ErrExist):
		return nil, mysql.NewSQLError(erFileExists, mysql.SSUnknownSQLState, "File '%s' already exists", given)
	case err != nil:
		return nil, mysql.NewSQLError(erCantCreateFile, mysql.SSUnknownSQLState, "Can't create/write to file '%s' (%v)", given, err)
	}
	return sql.RowsToRowIter(sql.Row{types.NewOkResult(count)}), nil
}

func (b Steps) write(ctx *sql.Context, n *plan.Into, outer sql.Row, out *bufio.Writer) (count int, err error) {
	rows, err := b.base.Build(ctx, n.Child, outer)
	if err != nil {
		return 0, err
	}
	defer func() { err = cmp.Or(err, rows.Close(ctx)) }()
	schema, format := n.Child.Schema(ctx), n
	if n.Dumpfile != "" {
		format = &plan.Into{Dumpfile: n.Dumpfile}
	}
	var line []byte
	for ; ; count++ {
		row, err := rows.Next(ctx)
		switch {
		case errors.Is(err, io.EOF):
			return count, out.Flush()
		case err != nil:
			return 0, err
		case count > 0 && n.Dumpfile != "":
			return 0, sql.ErrMoreThanOneRow.New()
		}
		if line, err = appendLine(ctx, line[:0], format, schema, row); err != nil {
			return 0, err
		}
		if _, err := out.Write(line); err != nil {
			return 0, err
		}
	}
}

func appendLine(ctx *sql.Context, line []byte, format *plan.Into, schema sql.Schema, row sql.Row) ([]byte, error) {
	line = append(line, format.LinesStartingBy...)
	for i, column := range schema {
		if i > 0 {
			line = append(line, format.FieldsTerminatedBy...)
		}
		switch {
		case row[i] != nil:
			value, err := column.Type.SQL(ctx, nil, row[i])
			if err != nil {
				return nil, err
			}
			quote := format.FieldsEnclosedBy
			if format.FieldsEnclosedByOpt && types.IsNumber(column.Type) {
				quote = ""
			}
			line = append(appendEscaped(append(line, quote...), value.Raw(), format), quote...)
		case format.Dumpfile != "":
			line = append(line, 0)
		case format.FieldsEscapedBy == "":
			line = append(line, "NULL"...)
		default:
			line = append(line, format.FieldsEscapedBy+"N"...)
		}
	}
	return append(line, format.LinesTerminatedBy...), nil
}

func appendEscaped(line, value []byte, format *plan.Into) []byte {
	escape := format.FieldsEscapedBy
	if escape == "" {
		return append(line, value...)
	}
	starts := func(mark string, c byte) bool { return mark != "" && mark[0] == c }
	fieldEnd := cmp.Or(format.FieldsEnclosedBy, format.FieldsTerminatedBy)
	for _, c := range value {
		switch {
		case c == 0:
			line = append(line, escape[0], '0')
		case c == escape[0], starts(fieldEnd, c), starts(format.LinesTerminatedBy, c):
			line = append(line, escape[0], c)
		default:
			line = append(line, c)
		}
	}
	return line
}
