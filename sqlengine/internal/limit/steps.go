package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
)

// Steps has steps in the table of package rowexec. Each returns nil for a node that it leaves to the next step.
type Steps struct {
	base sql.NodeExecBuilder
}

// NewSteps returns steps that build their changed nodes with base.
func NewSteps(base sql.NodeExecBuilder) Steps { return Steps{base} }

// Step builds a node's rows, or returns nil.
type Step[N sql.Node] = func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error)
