package session

import (
	"maps"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// writeLocks says what a write locks as it reads. The rules are InnoDB's.
type writeLocks struct {
	// targets have the tables whose rows are locked for update.
	targets []sql.Node
	// sharesSources says that the rows of all other tables are locked shared, and not read from a snapshot.
	sharesSources bool
	// semiConsistent is that of [catalog.Locking], for the targets.
	semiConsistent bool
	// appends says that the write is an INSERT, which need not read its target at all.
	appends bool
}

func (s *Session) lockUpdate(n *plan.Update) {
	locks := writeLocks{targets: []sql.Node{n.Child}, sharesSources: !s.readCommitted, semiConsistent: true}
	for below := n.Child; len(below.Children()) > 0; below = below.Children()[0] {
		switch below := below.(type) {
		case *plan.UpdateJoin:
			locks.targets, locks.semiConsistent = slices.Collect(maps.Values(below.UpdateTargets)), false
			locks.sharesSources = true
		case *plan.Filter:
			if query := compile.QueryOf(below); query != nil && algebra.Has(query.Plan().Root, func(n algebra.Node) bool { return is.A[*algebra.Sort](n) }) {
				locks.semiConsistent = false
			}
		}
	}
	s.lockScans(n.Child, locks)
}

func (s *Session) lockDelete(source sql.Node, targets []sql.Node) {
	s.lockScans(source, writeLocks{targets: targets, sharesSources: true})
}

// lockInsert leaves alone the query of an INSERT ... SELECT in READ COMMITTED. The subqueries of VALUES lock at both levels.
func (s *Session) lockInsert(n *plan.InsertInto) {
	if !n.LiteralValueSource && (!s.readCommitted || valuesOf(n) != nil) {
		s.lockScans(n.Source, writeLocks{targets: []sql.Node{n.Destination}, sharesSources: true, appends: true})
	}
}

// valuesOf returns the VALUES list of an INSERT, or nil if its rows come from a query or a file.
func valuesOf(n *plan.InsertInto) *plan.Values {
	for source := n.Source; ; source = source.Children()[0] {
		switch source := source.(type) {
		case *plan.Values:
			return source
		case *plan.Project, *plan.TriggerExecutor, *plan.PrependNode:
		default:
			return nil
		}
	}
}

// lockScans tells the tables that a write reads how to lock. A trigger's statements come here by themselves.
func (s *Session) lockScans(source sql.Node, locks writeLocks) {
	var names []string
	for _, target := range locks.targets {
		if table := firstTable(target); table != nil {
			names = append(names, strings.ToLower(table.Name()))
		}
	}
	for _, table := range lockedTables(withoutTriggers(source)) {
		if slices.Contains(names, strings.ToLower(table.Name())) {
			table.LockScans(catalog.Locking{Claim: kv.Claim{Mode: kv.Exclusive}, Extent: s.extent(), SemiConsistent: locks.semiConsistent})
		} else if locks.sharesSources {
			table.LockScans(catalog.Locking{Extent: s.extent()})
		}
	}
	// A trigger has no threshold operators.
	if !s.built {
		s.sharesReads = locks.sharesSources && s.kind == Writes
		if s.scanned = names; locks.appends {
			s.scanned = nil
		}
	}
}

// SharesReads tells the catalog whether to lock what the running statement's threshold operators read of a table.
// An UPDATE or DELETE scans its own table for update besides, and two that had shared it would deadlock.
func (s *Session) SharesReads(table string) bool {
	return s.sharesReads && !slices.Contains(s.scanned, strings.ToLower(table))
}

func withoutTriggers(n sql.Node) sql.Node {
	for below := n; len(below.Children()) > 0; below = below.Children()[0] {
		if trigger, ok := below.(*plan.TriggerExecutor); ok {
			n = trigger.Left()
		}
	}
	return n
}
