package correct

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

const erTooFewFields, erTooManyFields = 1261, 1262

// loader makes the rows of LOAD DATA. The stock reader splits lines within quotes, keeps
// doubled quotes, and takes the text NULL for NULL.
type loader struct {
	*plan.LoadData
	file    io.Closer
	records recordReader
	// targets has, for each field, its column's position, or -1 for a user variable.
	targets []int
	// columns are the positions of the columns that INSERT expects, in its order.
	columns []int
	sets    []sql.Expression
	line    int64
}

func loadData(ctx *sql.Context, n *plan.LoadData) (_ sql.RowIter, err error) {
	l := &loader{LoadData: n, sets: make([]sql.Expression, len(n.DestSch))}
	for _, name := range n.ColNames {
		l.columns = append(l.columns, n.DestSch.IndexOfColName(name))
	}
	for i := range n.DestSch {
		if len(n.ColNames) == 0 {
			l.columns = append(l.columns, i)
		}
		if i < len(n.SetExprs) && n.SetExprs[i] != nil {
			if l.sets[i], err = byPosition(ctx, n.SetExprs[i], n.DestSch); err != nil {
				return nil, err
			}
		}
	}
	rest := l.columns
	if len(n.ColNames) == 0 && slices.ContainsFunc(n.UserVars, func(e sql.Expression) bool { return e != nil }) {
		rest = nil
	}
	for _, variable := range n.UserVars {
		if variable != nil {
			l.targets = append(l.targets, -1)
		} else if len(rest) > 0 {
			l.targets, rest = append(l.targets, rest[0]), rest[1:]
		}
	}
	file, err := openInfile(ctx, n)
	if err != nil {
		return nil, err
	}
	l.file, l.records = file, recordReader{bufio.NewReader(file), n}
	return l, nil
}

func byPosition(ctx *sql.Context, e sql.Expression, schema sql.Schema) (sql.Expression, error) {
	e, _, err := transform.Expr(ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		if field, ok := e.(*expression.GetField); ok {
			return field.WithIndex(schema.IndexOfColName(field.Name())), transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	})
	return e, err
}

func openInfile(ctx *sql.Context, n *plan.LoadData) (io.ReadCloser, error) {
	if n.Local {
		if _, allowed, _ := sql.SystemVariables.GetGlobal("local_infile"); allowed != int8(1) {
			return nil, mysql.NewSQLError(3948, "42000", "Loading local data is disabled; SET GLOBAL local_infile = 1")
		}
		return ctx.LoadInfile(n.File)
	}
	_, setting, _ := sql.SystemVariables.GetGlobal("secure_file_priv")
	dir, _ := setting.(string)
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, sql.ErrSecureFilePriv.New()
	}
	dir, dirErr := filepath.Abs(dir)
	path, pathErr := filepath.Abs(n.File)
	path, relErr := filepath.Rel(dir, path)
	file, err := root.Open(path)
	if err = errors.Join(err, dirErr, pathErr, relErr, root.Close()); err != nil {
		return nil, sql.ErrLoadDataCannotOpen.New(err.Error())
	}
	return file, nil
}

func (l *loader) Close(*sql.Context) error { return l.file.Close() }

func (l *loader) Next(ctx *sql.Context) (sql.Row, error) {
	for ; l.line < l.IgnoreNum; l.line++ {
		if _, err := l.records.next(""); err != nil {
			return nil, err
		}
	}
	fields, err := l.records.next(l.LinesStartingBy)
	if l.line++; err != nil {
		return nil, err
	}
	if err := l.checkWidth(ctx, len(fields)); err != nil {
		return nil, err
	}
	row, given := make(sql.Row, len(l.DestSch)), make([]bool, len(l.DestSch))
	for i, target := range l.targets {
		var value any
		if i < len(fields) {
			value = fields[i]
		}
		if target >= 0 {
			row[target], given[target] = value, i < len(fields)
		} else if err := ctx.SetUserVariable(ctx, l.UserVars[i].Children()[0].(*expression.UserVar).Name, value, types.LongText); err != nil {
			return nil, err
		}
	}
	out := make(sql.Row, len(row))
	for i, at := range l.columns {
		switch col := l.DestSch[at]; {
		case l.sets[at] != nil:
			row[at], err = l.sets[at].Eval(ctx, row)
		case given[at] || col.AutoIncrement:
		case col.Default != nil:
			var value sql.Expression
			if value, err = byPosition(ctx, col.Default, l.DestSch); err == nil {
				row[at], err = value.Eval(ctx, row)
			}
		case !col.Nullable:
			row[at] = col.Type.Zero()
		}
		if out[i] = row[at]; err != nil {
			return nil, err
		}
	}
	return out, nil
}

// checkWidth lets the last columns go without a field if SET gives them their values.
func (l *loader) checkWidth(ctx *sql.Context, fields int) error {
	var failure *mysql.SQLError
	switch row := l.line - l.IgnoreNum; {
	case fields > len(l.targets):
		failure = mysql.NewSQLError(erTooManyFields, "01000", "Row %d was truncated; it contained more data than there were input columns", row)
	case slices.ContainsFunc(l.targets[fields:], func(at int) bool { return at < 0 || l.sets[at] == nil }):
		failure = mysql.NewSQLError(erTooFewFields, "01000", "Row %d doesn't contain data for all columns", row)
	default:
		return nil
	}
	if !l.IsIgnore && sql.LoadSqlMode(ctx).Strict() {
		return failure
	}
	ctx.Warn(failure.Num, "%s", failure.Message)
	return nil
}
