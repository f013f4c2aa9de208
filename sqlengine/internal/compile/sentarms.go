package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/origin"
)

// sendArms has each IF or CASE in the select list of a client's query give a DECIMAL with the places of the arm that is taken,
// so that IF(TRUE, 1, 2.50) is 1. It changes a tree that has just been bound, and its origins.
func sendArms(n sql.Node, origins []origin.Column) {
	switch n := n.(type) {
	case *plan.Limit, *plan.Offset:
		sendArms(n.Children()[0], origins)
	case *plan.Project:
		for i := range min(len(origins), len(n.Projections)) {
			sent := sqlexpr.AsSent(Unaliased(n.Projections[i]))
			if sent == nil {
				continue
			}
			if alias, ok := n.Projections[i].(*expression.Alias); ok {
				renamed := *alias
				renamed.Child, sent = sent, &renamed
			}
			n.Projections[i], origins[i].IsFormatted = sent, true
		}
	}
}
