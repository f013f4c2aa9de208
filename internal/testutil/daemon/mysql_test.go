package daemon

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// install makes a program named mysqld that only prints a version, and returns its path.
func install(t *testing.T, version string) string {
	path := filepath.Join(t.TempDir(), "bin", "mysqld")
	require.NoError(t, os.Mkdir(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte("#!/bin/sh\necho mysqld  Ver "+version+" for Linux\n"), 0o700))
	return path
}

func TestFindMySQL(t *testing.T) {
	mysql, mariadb := install(t, "8.4.2"), install(t, "10.11.19-MariaDB")
	t.Setenv(mysqlVariable, "")
	t.Setenv("PATH", filepath.Dir(mariadb))
	_, err := FindMySQL()
	require.ErrorIs(t, err, ErrNotInstalled)

	t.Setenv("PATH", filepath.Dir(mariadb)+string(filepath.ListSeparator)+filepath.Dir(mysql))
	for _, given := range []string{"", mysql, filepath.Dir(mysql), filepath.Dir(filepath.Dir(mysql))} {
		t.Setenv(mysqlVariable, given)
		found, err := FindMySQL()
		require.NoError(t, err)
		require.Equal(t, mysql, found)
	}

	t.Setenv(mysqlVariable, mariadb)
	_, err = FindMySQL()
	require.ErrorContains(t, err, mysqlVariable)
	require.NotErrorIs(t, err, ErrNotInstalled)
}
