package correct

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// leaveOuterConditions stands in for the rule that lifts out of a subquery the conditions that
// read only the enclosing query. That one lifts them across aggregates, outer joins and NOT IN,
// and forgets the subquery's other references to the enclosing query, so that it gets cached.
func leaveOuterConditions(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return n, transform.SameTree, nil
}
