package files

import (
	"os"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// LoadFile returns the function LOAD_FILE.
func (d Dir) LoadFile() sql.Function {
	return sql.Function1{Name: "load_file", Fn: d.newLoadFile}
}

func (d Dir) newLoadFile(ctx *sql.Context, name sql.Expression) sql.Expression {
	return &loadFile{function.NewLoadFile(ctx, name), d}
}

type loadFile struct {
	sql.Expression
	dir Dir
}

func (l *loadFile) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	if len(children) != 1 {
		return nil, sql.ErrInvalidChildrenNumber.New(l, len(children), 1)
	}
	return l.dir.newLoadFile(ctx, children[0]), nil
}

// Eval gives NULL for a file that cannot or may not be read, as MySQL does.
func (l *loadFile) Eval(ctx *sql.Context, row sql.Row) (contents any, err error) {
	name, err := l.Children()[0].Eval(ctx, row)
	if err != nil || name == nil {
		return nil, err
	}
	if name, _, err = types.LongText.Convert(ctx, name); err != nil {
		return nil, err
	}
	if path, refusal := l.dir.locate(ctx, name.(string)); refusal == nil {
		_ = l.dir.inRoot(path, func(root *os.Root, name string) error {
			info, err := root.Stat(name)
			if err != nil || !info.Mode().IsRegular() || info.Size() > sysvar.MaxAllowedPacket.Global() {
				return err
			}
			data, err := root.ReadFile(name)
			if err == nil {
				contents = data
			}
			return err
		})
	}
	return contents, nil
}
