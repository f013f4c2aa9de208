package sqlengine

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
)

// willDrop says why the server is ending the connection. The first reason given is the one that is logged.
func (c *connection) willDrop(reason string) { c.dropped.CompareAndSwap(nil, &reason) }

// logEnd leaves a line for a connection that has ended. That is a warning unless the client
// was the one to go, so even a drop for which nobody gave a reason shows.
func (c *connection) logEnd() {
	var reason string
	if given := c.dropped.Load(); given != nil {
		reason = *given
	}
	level, left := slog.LevelWarn, c.login.Left()
	if refusal := c.login.Refusal(); refusal != nil {
		reason = refusal.Message
	}
	switch {
	case reason == "" && left:
		slog.Debug("disconnected", "connection", c.conn.ConnectionID)
		return
	case reason == "" && c.isDraining() && c.embedded:
		level, reason = slog.LevelDebug, errShutdown.Message
	case reason == "" && c.isDraining():
		level, reason = slog.LevelInfo, errShutdown.Message
	case c.wire == nil:
		reason = cmp.Or(reason, "its login failed")
	default:
		reason = cmp.Or(reason, "the server could not go on after "+c.wire.LastCommand())
	}
	process, _ := c.process()
	slog.Log(context.Background(), level, "dropped a connection", "connection", c.conn.ConnectionID, "user", process.User, "from", process.Host, "reason", reason)
}

// internalError logs a panic that has just been recovered, and returns the client's error.
func internalError(cause any) error {
	slog.Error("command failed", "cause", cause, "stack", string(debug.Stack()))
	return fmt.Errorf("internal error: %v", cause)
}
