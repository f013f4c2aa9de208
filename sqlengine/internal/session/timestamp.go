package session

import (
	"math"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
)

// The variable timestamp stops the session's clock at some seconds since 1970. The value 0, which is its default, starts it again.

func isTimestampVariable(name string) bool { return strings.EqualFold(name, "timestamp") }

func (s *Session) setTimestamp(ctx *sql.Context, name string, value any) error {
	if err := s.BaseSession.SetSessionVariable(ctx, name, value); err != nil {
		return err
	}
	stored, err := s.BaseSession.GetSessionVariable(ctx, name)
	seconds, _ := stored.(float64)
	s.stoppedAt = int64(math.Round(seconds * 1e6))
	return err
}

// timestamp returns the variable's value, which is the time at which the statement began unless it has been set.
func (s *Session) timestamp(ctx *sql.Context) float64 {
	if s.stoppedAt == 0 && ctx != nil {
		return float64(ctx.QueryTime().UnixMicro()) / 1e6
	}
	return float64(s.stoppedAt) / 1e6
}

// applyTimestamp gives a statement the time at which the clock is stopped, if it is.
func (s *Session) applyTimestamp(ctx *sql.Context) {
	if s.stoppedAt != 0 {
		ctx.SetQueryTime(time.UnixMicro(s.stoppedAt))
	}
}
