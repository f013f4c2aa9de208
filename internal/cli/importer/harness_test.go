package importer_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/internal/cli/importer"
	"github.com/tqdb/tqdb/internal/cli/importer/delimited"
	"github.com/tqdb/tqdb/internal/cli/shell"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

type (
	options = importer.Options
	layout  = delimited.Options
)

// destination is a data directory or a server, with the table t that the tests fill.
type destination struct {
	*testing.T
	target client.Target
}

func server(t *testing.T) destination {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	return destination{t, client.Target{DSN: fmt.Sprintf("root@tcp(%s)/test", engine.Addr())}}
}

// bothWays runs a test on a data directory, and on a server.
func bothWays(t *testing.T, test func(destination)) {
	t.Run("directory", func(t *testing.T) { test(destination{t, client.Target{DataDir: t.TempDir()}}) })
	t.Run("server", func(t *testing.T) { test(server(t)) })
}

func (d destination) load(file string, o options) (importer.Result, error) {
	o.Target, o.Table = d.target, "t"
	require.NoError(d, o.Check())
	source, err := delimited.Spool("file", strings.NewReader(file))
	require.NoError(d, err)
	result, err := importer.Import(d.Context(), source, o)
	return result, errors.Join(err, source.Close())
}

func (d destination) mustLoad(file string, o options) importer.Result {
	d.Helper()
	result, err := d.load(file, o)
	require.NoError(d, err, "%.200q", file)
	return result
}

// sql returns a script's results as CSV.
func (d destination) sql(script string) string {
	d.Helper()
	var out strings.Builder
	require.NoError(d, shell.Script(d.Context(), shell.Options{Target: d.target, Format: "csv", Out: &out}, strings.NewReader(script)))
	return out.String()
}

// table imports a file, and returns the new table's types and then its rows.
func (d destination) table(file string, o options) string {
	d.Helper()
	result := d.mustLoad(file, o)
	_, rows, _ := strings.Cut(d.sql("SELECT * FROM t; DROP TABLE t"), "\n")
	return strings.NewReplacer("`", "", "VARCHAR(255)", "text").Replace(strings.Join(result.Created, ", ")) + "\n" + rows
}
