package daemon

import (
	"context"
	"errors"
	"os"
	"syscall"
)

// Restart shuts the server down unless it has exited, calls meanwhile, and starts it again with more environment variables.
func (s *Server) Restart(ctx context.Context, environment []string, meanwhile func() error) error {
	if err := s.process.Process.Signal(syscall.SIGTERM); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	<-s.exited
	again := s.command(s.process.Path, s.process.Args[1:]...)
	again.Env, s.process = append(os.Environ(), environment...), nil
	if err := meanwhile(); err != nil {
		return errors.Join(err, s.Stop())
	}
	_, err := s.start(ctx, nil, again)
	return err
}
