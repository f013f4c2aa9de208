package session

import (
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// lockClauses is what a statement's FOR UPDATE and FOR SHARE say, which go-mysql-server
// drops. It goes by table name, in lower case. The empty name stands for the tables that
// the statement reaches only through views.
type lockClauses map[string]catalog.Locking

// readLockClauses returns nil if a statement has none.
func readLockClauses(stmt ast.Statement, extent catalog.Extent) lockClauses {
	var clauses lockClauses
	switch stmt.(type) {
	case *ast.DDL, *ast.AlterTable:
		return nil
	}
	parse.Visit(stmt, func(node ast.SQLNode) {
		query, lock := lockOf(node)
		if lock == nil {
			return
		}
		if clauses == nil {
			clauses = lockClauses{}
			// A query reads the tables that it does not lock as it would with no clause at all.
			_, isQuery := stmt.(ast.SelectStatement)
			unlocked := catalog.Locking{Pinned: isQuery}
			clauses[""] = unlocked
			eachTable(stmt, func(name ast.TableName, _ string) { clauses[strings.ToLower(name.Name.String())] = unlocked })
		}
		locking := describeLock(lock, extent)
		of := lock.Tables
		add := func(name string) {
			if known := clauses[name]; known.Extent == catalog.Nothing || known.Mode < locking.Mode {
				clauses[name] = locking
			}
		}
		if len(of) == 0 {
			add("")
		}
		eachSource(query, func(name ast.TableName, alias string) {
			if len(of) == 0 || slices.ContainsFunc(of, func(named ast.TableName) bool { return strings.EqualFold(named.Name.String(), alias) }) {
				add(strings.ToLower(name.Name.String()))
			}
		})
	})
	return clauses
}

// sharing has a statement lock, as if by FOR SHARE, every table that it would only read. SERIALIZABLE does so within a transaction.
func (c lockClauses) sharing(stmt ast.Statement, extent catalog.Extent) lockClauses {
	if c == nil {
		readsTables := false
		if eachTable(stmt, func(ast.TableName, string) { readsTables = true }); !readsTables {
			return nil
		}
		c = lockClauses{"": {}}
	}
	for name, locking := range c {
		if locking.Extent == catalog.Nothing {
			c[name] = catalog.Locking{Extent: extent}
		}
	}
	return c
}

// LockingClause implements [catalog.Session].
func (s *Session) LockingClause(table string) catalog.Locking {
	if s.clauses == nil {
		return catalog.Locking{}
	}
	if locking, named := s.clauses[strings.ToLower(table)]; named {
		return locking
	}
	return s.clauses[""]
}

// lockOf returns a node's locking clause, and the query that it is for.
func lockOf(node ast.SQLNode) (ast.SQLNode, *ast.Lock) {
	var lock *ast.Lock
	switch query := node.(type) {
	case *ast.Select:
		lock = query.Lock
	case *ast.SetOp:
		node, lock = query.Right, query.Lock
	}
	if lock == nil || lock.Type == "" {
		return nil, nil
	}
	return node, lock
}

func describeLock(lock *ast.Lock, extent catalog.Extent) catalog.Locking {
	options := parse.OptionsOf(lock)
	locking := catalog.Locking{Extent: extent, Skip: options.SkipLocked}
	if !options.Shared {
		locking.Mode = kv.Exclusive
	}
	if locking.NoWait = options.NoWait || locking.Skip; locking.Skip {
		locking.Extent = catalog.Matches
	}
	return locking
}

// eachTable visits every table that a statement names.
func eachTable(stmt ast.SQLNode, visit func(name ast.TableName, alias string)) {
	parse.Visit(stmt, func(node ast.SQLNode) {
		if insert, ok := node.(*ast.Insert); ok {
			visit(insert.Table, insert.Table.Name.String())
		}
		visitTable(node, visit)
	})
}

// eachSource visits the tables in a query's FROM, and not those of its subqueries.
func eachSource(query ast.SQLNode, visit func(name ast.TableName, alias string)) {
	parse.Walk(query, func(node ast.SQLNode) bool {
		visitTable(node, visit)
		_, nested := node.(*ast.Subquery)
		return !nested
	})
}

func visitTable(node ast.SQLNode, visit func(name ast.TableName, alias string)) {
	table, ok := node.(*ast.AliasedTableExpr)
	if !ok {
		return
	}
	if name, ok := table.Expr.(ast.TableName); ok && table.As.IsEmpty() {
		visit(name, name.Name.String())
	} else if ok {
		visit(name, table.As.String())
	}
}
