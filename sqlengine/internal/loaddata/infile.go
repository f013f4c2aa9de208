package loaddata

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
)

func openInfile(ctx *sql.Context, n *plan.LoadData) (io.ReadCloser, error) {
	if n.Local {
		if _, allowed, _ := sql.SystemVariables.GetGlobal("local_infile"); allowed != int8(1) {
			return nil, mysql.NewSQLError(3948, "42000", "Loading local data is disabled; SET GLOBAL local_infile = 1")
		}
		file, err := uploadedFile(ctx, n.File)
		return io.NopCloser(io.NewSectionReader(file, 0, math.MaxInt64)), err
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

// uploads maps an upload to the *os.File that has its bytes, until its command ends.
var uploads sync.Map

type upload struct {
	session sql.Session
	command uint64
	name    string
}

// uploadedFile returns a copy of a client's file. A statement that meets a newer row runs
// again, but a client sends its file only once.
func uploadedFile(ctx *sql.Context, name string) (*os.File, error) {
	key := upload{ctx.Session, ctx.Pid(), name}
	if file, ok := uploads.Load(key); ok {
		return file.(*os.File), nil
	}
	file, err := os.CreateTemp("", "tqdb-load-")
	if err != nil {
		return nil, err
	}
	if err = os.Remove(file.Name()); err == nil {
		var sent io.ReadCloser
		if sent, err = ctx.LoadInfile(name); err == nil {
			_, err = io.Copy(file, sent)
			err = errors.Join(err, sent.Close())
		}
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	uploads.Store(key, file)
	context.AfterFunc(ctx, func() {
		uploads.Delete(key)
		_ = file.Close() // It has no name, and no more readers.
	})
	return file, nil
}
