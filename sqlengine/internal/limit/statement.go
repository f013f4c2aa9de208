package limit

import (
	"context"
	"runtime"
	"sync/atomic"

	"github.com/dolthub/vitess/go/mysql"
)

// maxFrames is far above what 255 nested procedures take, and far below an overflow.
const maxFrames = 20_000

var errStackOverrun = mysql.NewSQLError(erStackOverrun, mysql.SSUnknownSQLState,
	"Thread stack overrun: views, triggers or procedures refer to themselves, or nest too deeply")

// statement is what a client's statement has used, with all that it calls.
type statement struct {
	context.Context
	stop context.CancelCauseFunc

	definitions atomic.Int64
	// calls names the procedures that are running, the outermost first.
	calls  []string
	memory memory
}

type statementKey struct{}

// Begin returns the context of a new statement, and the function that ends it. A limit
// may end it first, and [context.Cause] then gives the error for the client. [End] must follow.
func Begin(parent context.Context) (context.Context, context.CancelCauseFunc) {
	s := &statement{}
	s.Context, s.stop = context.WithCancelCause(parent)
	return s, s.stop
}

// End gives back the memory that was set aside for a statement, once nothing of it runs.
func End(ctx context.Context) {
	if bytes := statementOf(ctx).memory.text.Load(); bytes > 0 {
		promised.Add(-bytes)
	}
}

func (s *statement) Value(key any) any {
	if key == (statementKey{}) {
		return s
	}
	return s.Context.Value(key)
}

// statementOf returns nil outside a statement.
func statementOf(ctx context.Context) *statement {
	s, _ := ctx.Value(statementKey{}).(*statement)
	return s
}

// enterDefinition is called for each text that is parsed. Every cycle among stored
// definitions passes here, since they are parsed where they are used.
func (s *statement) enterDefinition() error {
	if s.definitions.Add(1)%8 == 0 && runtime.Callers(maxFrames, make([]uintptr, 1)) > 0 {
		s.stop(errStackOverrun)
	}
	return context.Cause(s)
}

// Stop ends the statement that ctx belongs to, with cause for its error.
func Stop(ctx context.Context, cause error) { statementOf(ctx).stop(cause) }
