// Package files is SQL's only way to the server's files: LOAD_FILE, LOAD DATA INFILE and
// SELECT INTO OUTFILE. Each needs the FILE privilege, and stays within one directory.
package files

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
)

var errOutside = mysql.NewSQLError(mysql.EROptionPreventsStatement, mysql.SSUnknownSQLState,
	"The MySQL server is running with the --secure-file-priv option so it cannot execute this statement")

// Dir is the directory that SQL may use.
type Dir struct {
	// path is absolute, or empty if SQL may use no files.
	path     string
	accounts *access.Accounts
}

// Resolve returns the absolute path of a directory for SQL, which must exist and lie
// apart from the data directory.
func Resolve(path, dataDir string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	root, err := os.OpenRoot(path)
	if err != nil {
		return "", err
	}
	switch {
	case dataDir == "":
	case Holds(path, dataDir):
		err = fmt.Errorf("%s holds the data directory", path)
	case Holds(dataDir, path):
		err = fmt.Errorf("%s is within the data directory", path)
	}
	return path, errors.Join(err, root.Close())
}

// Holds reports whether a path leads into a directory. Neither need exist.
func Holds(dir, path string) bool {
	_, inside := within(realPath(dir), realPath(path))
	return inside
}

// realPath follows the links in as much of a path as exists.
func realPath(path string) string {
	path, _ = filepath.Abs(path) // Without a working directory, nothing else could be opened either.
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return path
}

func within(dir, path string) (relative string, inside bool) {
	relative, err := filepath.Rel(dir, path)
	return relative, err == nil && filepath.IsLocal(relative)
}

// NewDir returns the directory at path, which is from [Resolve] or empty.
func NewDir(path string, accounts *access.Accounts) Dir { return Dir{path, accounts} }

// locate returns the absolute path that a name in SQL stands for.
func (d Dir) locate(ctx *sql.Context, name string) (string, error) {
	if err := d.accounts.Need(ctx, sql.PrivilegeType_File); err != nil {
		return "", err
	}
	if !filepath.IsAbs(name) {
		name = filepath.Join(d.path, name)
	}
	if d.path == "" {
		return "", errOutside
	}
	relative, inside := within(realPath(d.path), realPath(name))
	if !inside {
		return "", errOutside
	}
	return filepath.Join(d.path, relative), nil
}

// inRoot gives f a path from locate relative to a root, which holds even if a link has appeared since.
func (d Dir) inRoot(path string, f func(root *os.Root, name string) error) error {
	root, err := os.OpenRoot(d.path)
	if err != nil {
		return err
	}
	name, _ := within(d.path, path)
	return errors.Join(f(root, name), root.Close())
}

// Steps confines statements to a directory. Its methods are steps in the table of package
// rowexec: each returns nil for a node that it leaves to the next step.
type Steps struct {
	dir  Dir
	base sql.NodeExecBuilder
}

// NewSteps returns steps that build the query of INTO OUTFILE with base.
func NewSteps(dir Dir, base sql.NodeExecBuilder) Steps { return Steps{dir, base} }

// LocateInfile replaces the name in a LOAD DATA by a path within the directory, unless the file is the client's.
func (b Steps) LocateInfile(ctx *sql.Context, n *plan.LoadData, _ sql.Row) (_ sql.RowIter, err error) {
	if !n.Local {
		n.File, err = b.dir.locate(ctx, n.File)
	}
	return nil, err
}
