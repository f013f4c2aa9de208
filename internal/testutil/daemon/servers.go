package daemon

import (
	"context"
	"fmt"
	"path/filepath"

	_ "github.com/go-sql-driver/mysql" // For "mysql".
)

// postgresDriver is the caller's to register, so that it stays out of this module.
const postgresDriver = "pgx"

func (s *Server) speakMySQL() {
	s.Driver, s.DSN = "mysql", fmt.Sprintf("root@tcp(127.0.0.1:%d)/", s.Port)
}

// TQDB starts the given tqdb binary.
func TQDB(ctx context.Context, binary string) (*Server, error) {
	binary, err := filepath.Abs(binary)
	if err != nil {
		return nil, err
	}
	s, err := newServer(false)
	if err != nil {
		return nil, err
	}
	s.speakMySQL()
	return s.start(ctx, nil, s.command(binary, "serve", "--data", "data", "--listen", fmt.Sprint("127.0.0.1:", s.Port)))
}

// MariaDB starts a server with no configuration but the given options.
func MariaDB(ctx context.Context, options ...string) (*Server, error) {
	install, err := find("mariadb-install-db")
	if err != nil {
		return nil, err
	}
	server, err := find("mariadbd", "/usr/sbin")
	if err != nil {
		return nil, err
	}
	s, err := newServer(true)
	if err != nil {
		return nil, err
	}
	s.speakMySQL()
	data := "--datadir=" + filepath.Join(s.Dir, "data")
	// Servers that share a directory for temporary tables clear each other's.
	temporary := "--tmpdir=" + s.Dir
	return s.start(ctx,
		s.command(install, "--no-defaults", data, temporary, "--auth-root-authentication-method=normal", "--skip-test-db"),
		s.command(server, append([]string{
			"--no-defaults", data, temporary, "--bind-address=127.0.0.1", fmt.Sprint("--port=", s.Port),
			"--socket=" + filepath.Join(s.Dir, "socket"), "--character-set-server=utf8mb4",
		}, options...)...))
}

// PostgreSQL starts a server with no configuration but the given options.
func PostgreSQL(ctx context.Context, options ...string) (*Server, error) {
	initdb, err := find("initdb", "/usr/lib/postgresql/*/bin")
	if err != nil {
		return nil, err
	}
	s, err := newServer(true)
	if err != nil {
		return nil, err
	}
	s.Driver, s.DSN = postgresDriver, fmt.Sprintf("postgres://root@127.0.0.1:%d/postgres?sslmode=disable", s.Port)
	return s.start(ctx,
		s.command(initdb, "--pgdata=data", "--username=root", "--auth=trust", "--no-sync", "--locale=C"),
		s.command(filepath.Join(filepath.Dir(initdb), "postgres"), append([]string{
			"-D", "data", "-h", "127.0.0.1", "-p", fmt.Sprint(s.Port), "-k", s.Dir,
		}, options...)...))
}
