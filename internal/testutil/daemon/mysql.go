package daemon

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// mysqlVariable names MySQL 8.4's mysqld, its directory, or the directory above that.
const mysqlVariable = "TQDB_TEST_MYSQL"

// FindMySQL returns the path of MySQL 8.4's server. It passes over other programs named
// mysqld, such as MariaDB's. A variable that names none is a mistake, and not ErrNotInstalled.
func FindMySQL() (string, error) {
	if given := os.Getenv(mysqlVariable); given != "" {
		for _, path := range []string{given, filepath.Join(given, "mysqld"), filepath.Join(given, "bin", "mysqld")} {
			if isMySQL84(path) {
				return filepath.Abs(path)
			}
		}
		return "", fmt.Errorf("%s is %q, where there is no mysqld of MySQL 8.4", mysqlVariable, given)
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if path := filepath.Join(dir, "mysqld"); filepath.IsAbs(path) && isMySQL84(path) {
			return path, nil
		}
	}
	return "", fmt.Errorf("MySQL 8.4 is %w: put its mysqld on the path, or name it in %s", ErrNotInstalled, mysqlVariable)
}

func isMySQL84(program string) bool {
	version, err := exec.Command(program, "--version").Output()
	return err == nil && bytes.Contains(version, []byte(" Ver 8.4."))
}

// MySQL starts MySQL 8.4 with its default collation. The options also apply while its directory is made.
func MySQL(ctx context.Context, options ...string) (*Server, error) {
	mysqld, err := FindMySQL()
	if err != nil {
		return nil, err
	}
	// It stays the caller's process, since a private installation may be closed to other users.
	s, err := newServer(false)
	if err != nil {
		return nil, err
	}
	s.speakMySQL()
	common := []string{
		"--no-defaults", "--datadir=" + filepath.Join(s.Dir, "data"), "--tmpdir=" + s.Dir,
		// conda-forge's build defaults to utf8mb3.
		"--character-set-server=utf8mb4", "--collation-server=utf8mb4_0900_ai_ci",
	}
	if os.Geteuid() == 0 {
		common = append(common, "--user=root")
	}
	command := func(more ...string) *exec.Cmd { return s.command(mysqld, slices.Concat(common, options, more)...) }
	return s.start(ctx, command("--initialize-insecure"),
		command("--bind-address=127.0.0.1", fmt.Sprint("--port=", s.Port), "--socket="+filepath.Join(s.Dir, "socket"), "--mysqlx=OFF"))
}
