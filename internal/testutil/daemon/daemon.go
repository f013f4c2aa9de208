// Package daemon runs a database server on a loopback port, in a directory of its
// own, for as long as a test or benchmark needs it.
package daemon

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

// ErrNotInstalled means that a server's programs were not found.
var ErrNotInstalled = errors.New("not installed")

// Server is a running server.
type Server struct {
	// Dir is removed when the server stops.
	Dir  string
	Port int
	// Driver and DSN connect to it as its administrator, with database/sql.
	Driver, DSN string

	owner   *syscall.Credential
	process *exec.Cmd
	exited  chan struct{}
}

// freePort listens below the ports that the system gives out. One of those could be taken again before a slow server has started.
func freePort() (probe net.Listener, err error) {
	const first, count, tries = 10_000, 20_000, 100
	for range tries {
		if probe, err = net.Listen("tcp", fmt.Sprint("127.0.0.1:", first+rand.IntN(count))); err == nil {
			break
		}
	}
	return probe, err
}

// newServer prepares a directory and a port. Some servers refuse to run as root,
// so those are given to nobody.
func newServer(unprivileged bool) (*Server, error) {
	probe, err := freePort()
	if err != nil {
		return nil, err
	}
	s := &Server{Port: probe.Addr().(*net.TCPAddr).Port}
	if err := probe.Close(); err != nil {
		return nil, err
	}
	if s.Dir, err = os.MkdirTemp("", "tqdb-daemon-"); err != nil || !unprivileged || os.Geteuid() != 0 {
		return s, err
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, err
	}
	uid, uidErr := strconv.Atoi(nobody.Uid)
	gid, gidErr := strconv.Atoi(nobody.Gid)
	s.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return s, errors.Join(uidErr, gidErr, os.Chown(s.Dir, uid, gid))
}

// find looks for a program on the path, and then in directories that match patterns.
func find(name string, patterns ...string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	for _, pattern := range patterns {
		if paths, _ := filepath.Glob(filepath.Join(pattern, name)); len(paths) > 0 {
			return paths[len(paths)-1], nil
		}
	}
	return "", fmt.Errorf("%s is %w", name, ErrNotInstalled)
}

func (s *Server) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.SysProcAttr = s.Dir, &syscall.SysProcAttr{Credential: s.owner}
	return cmd
}

// start runs setUp, if any, and then the server until it answers.
func (s *Server) start(ctx context.Context, setUp, server *exec.Cmd) (_ *Server, err error) {
	defer func() {
		if err != nil {
			err = errors.Join(err, s.Stop())
		}
	}()
	if setUp != nil {
		if output, err := setUp.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%s: %w: %s", setUp.Path, err, output)
		}
	}
	log, err := os.Create(filepath.Join(s.Dir, "server.log"))
	if err != nil {
		return nil, err
	}
	server.Stdout, server.Stderr = log, log
	if err := errors.Join(server.Start(), log.Close()); err != nil {
		return nil, err
	}
	s.process, s.exited = server, make(chan struct{}, 1)
	go func() {
		_ = server.Wait() // Its log says more than its status.
		s.exited <- struct{}{}
	}()
	if err := s.await(ctx); err != nil {
		output, _ := os.ReadFile(log.Name()) // The error says enough without it.
		return nil, fmt.Errorf("%s did not start: %w: %s", server.Path, err, output)
	}
	return s, nil
}

func (s *Server) await(ctx context.Context) (err error) {
	db, err := sql.Open(s.Driver, s.DSN)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if err := db.PingContext(ctx); err == nil || len(s.exited) > 0 || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
	}
}

// PID returns the server's process id.
func (s *Server) PID() int { return s.process.Process.Pid }

// Stop ends the server at once, and removes its directory.
func (s *Server) Stop() error {
	if s.process != nil {
		// PostgreSQL takes its children with it on SIGQUIT.
		signal := syscall.SIGKILL
		if s.Driver == postgresDriver {
			signal = syscall.SIGQUIT
		}
		_ = s.process.Process.Signal(signal) // It may have exited by itself.
		<-s.exited
	}
	return os.RemoveAll(s.Dir)
}
