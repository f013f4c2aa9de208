package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/catalog"
)

// numberedTable is what the catalog's tables offer for AUTO_INCREMENT.
type numberedTable interface {
	sql.AutoIncrementTable
	Number(ctx *sql.Context, rows int) (*catalog.Numbering, error)
}

// numberedTarget stands in for the table of an INSERT or REPLACE that has an AUTO_INCREMENT column.
// It tells the statement's numbering which rows were written, and the session which ids to report.
// go-mysql-server guesses those from the statement's text, and so misses the rows that are skipped or updated.
type numberedTarget struct {
	sql.Node
	sql.InsertableTable
	numbering *catalog.Numbering
	ids       *insertIDs
	// inTrigger says that the ids are not the client's to hear of.
	inTrigger bool
}

// number returns a copy of an INSERT that has a numberedTarget, or nil if its table has no AUTO_INCREMENT column.
func (s *Session) number(ctx *sql.Context, n *plan.InsertInto) (sql.Node, error) {
	table, isStored := firstTable(n.Destination).(numberedTable)
	project := projectionOf(n)
	if !isStored || project == nil {
		return nil, nil
	}
	for at, e := range project.Projections {
		given, ok := e.(*expression.AutoIncrement)
		if !ok {
			continue
		}
		rows := 0
		if values := valuesOf(n); values != nil {
			rows = len(values.ExpressionTuples)
		}
		target := &numberedTarget{Node: n.Destination, ids: &s.ids, inTrigger: s.built}
		var err error
		if target.numbering, err = table.Number(ctx, rows); err != nil {
			return nil, err
		}
		if target.InsertableTable, err = plan.GetInsertable(n.Destination); err != nil {
			return nil, err
		}
		// The projection belongs to this statement, so it is changed in place.
		if project.Projections[at], err = expression.NewAutoIncrement(ctx, target.numbering, given.Child); err != nil {
			return nil, err
		}
		numbered := *n
		numbered.Destination, numbered.FirstGeneratedAutoIncRowIdx = target, -1
		return &numbered, nil
	}
	return nil, nil
}

// projectionOf returns the node that makes the table's rows out of what an INSERT is given.
func projectionOf(n *plan.InsertInto) *plan.Project {
	source := withoutTriggers(n.Source)
	if prepend, inTrigger := source.(*plan.PrependNode); inTrigger {
		source = prepend.Child
	}
	project, _ := source.(*plan.Project)
	return project
}

func (t *numberedTarget) String() string                     { return t.Node.String() }
func (t *numberedTarget) Schema(ctx *sql.Context) sql.Schema { return t.Node.Schema(ctx) }

func (t *numberedTarget) Inserter(ctx *sql.Context) sql.RowInserter {
	return numberedInserter{RowInserter: t.InsertableTable.Inserter(ctx), target: t}
}

func (t *numberedTarget) Replacer(ctx *sql.Context) sql.RowReplacer {
	replacer := t.InsertableTable.(sql.ReplaceableTable).Replacer(ctx)
	return numberedInserter{RowInserter: replacer, deleter: replacer, target: t}
}

func (t *numberedTarget) Updater(ctx *sql.Context) sql.RowUpdater {
	return numberedUpdater{t.InsertableTable.(sql.UpdatableTable).Updater(ctx), t}
}

type numberedInserter struct {
	sql.RowInserter
	// deleter is REPLACE's.
	deleter sql.RowDeleter
	target  *numberedTarget
}

func (i numberedInserter) Delete(ctx *sql.Context, row sql.Row) error {
	return i.deleter.Delete(ctx, row)
}

func (i numberedInserter) Insert(ctx *sql.Context, row sql.Row) error {
	err := i.RowInserter.Insert(ctx, row)
	if err == nil {
		i.target.numbering.Inserted(ctx, row)
	}
	return err
}

// Close sets LAST_INSERT_ID(), which so keeps its value for all the statement's rows.
func (i numberedInserter) Close(ctx *sql.Context) error {
	t := i.target
	first, last := t.numbering.IDs()
	if first != 0 {
		t.ids.set(first)
	}
	if !t.inTrigger {
		t.ids.generated, t.ids.written = first, last
	}
	return i.RowInserter.Close(ctx)
}

// numberedUpdater is that of ON DUPLICATE KEY UPDATE.
type numberedUpdater struct {
	sql.RowUpdater
	target *numberedTarget
}

func (u numberedUpdater) Update(ctx *sql.Context, old, row sql.Row) error {
	if err := u.RowUpdater.Update(ctx, old, row); err != nil {
		return err
	}
	same, err := old.Equals(ctx, row, u.target.Schema(ctx))
	u.target.numbering.Updated(ctx, row, !same)
	return err
}
