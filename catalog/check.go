package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/kv"
)

// maxProblems bounds those that are listed for one table.
const maxProblems = 20

// TableReport is what [Catalog.Check] found in a table.
type TableReport struct {
	Database, Table string
	Rows            uint64
	Problems        []string
	// Notes are about what is not damage, but should be known.
	Notes []string
}

// Check verifies every table as of one snapshot, and holds up no transaction: that each row
// can be read and is under its own key, that each index has just the rows' entries, and
// that the counters agree with the rows. Damage to the store's files comes last, in a report with no names.
func (c *Catalog) Check(ctx *sql.Context, report func(TableReport) error) error {
	err := c.checkTables(ctx, func(_, _ string) bool { return true }, report)
	if err != nil {
		return err
	} else if err = c.store.Verify(ctx); errors.Is(err, kv.ErrDamaged) {
		return report(TableReport{Problems: []string{err.Error()}})
	}
	return err
}

// CheckTable is [Catalog.Check] for one table, without the store's files. It finds nothing in a view or a temporary table.
func (c *Catalog) CheckTable(ctx *sql.Context, database, table string) (found TableReport, err error) {
	isNamed := func(d, t string) bool { return strings.EqualFold(d, database) && strings.EqualFold(t, table) }
	err = c.checkTables(ctx, isNamed, func(report TableReport) error {
		found = report
		return nil
	})
	return found, err
}

func (c *Catalog) checkTables(ctx *sql.Context, wanted func(database, table string) bool, report func(TableReport) error) error {
	txn := c.store.Begin()
	defer txn.Rollback()
	databases, err := loadAll[databaseDef](txn, databaseKey(""))
	if err != nil {
		return err
	}
	version, err := readFormat(txn)
	if err != nil {
		return err
	}
	for _, def := range databases {
		db := &database{catalog: c, def: def}
		relations := txn.Scan(kv.Prefix(db.key("")), kv.Forward)
		for relations.Next() {
			check := &checker{ctx: ctx, txn: txn, seed: maphash.MakeSeed()}
			check.Database, check.Table = def.Name, string(relations.Key()[len(db.key("")):])
			if !wanted(check.Database, check.Table) {
				continue
			}
			l, err := c.layoutOf(ctx, relations.Value())
			if err == nil && l.Table == nil {
				continue
			} else if err == nil {
				check.table, check.Table = newTable(db, l.inFormat(version)), l.Name
				err = check.run()
			}
			if errors.Is(err, kv.ErrUnavailable) {
				return err
			} else if err != nil && !errors.Is(err, errEnough) {
				check.Problems = append(check.Problems, err.Error())
			}
			if err := cmp.Or(ctx.Err(), report(check.TableReport)); err != nil {
				return err
			}
		}
		if err := relations.Close(); err != nil {
			return err
		}
	}
	return nil
}

var errEnough = errors.New("enough problems")

// checker compares each index with the rows by a sum of hashes, which takes one pass over
// each. Only where the sums differ does it look up entries one by one.
type checker struct {
	TableReport
	ctx   *sql.Context
	txn   *kv.Txn
	table *table
	seed  maphash.Seed
}

func (c *checker) problem(format string, args ...any) error {
	if c.Problems = append(c.Problems, fmt.Sprintf(format, args...)); len(c.Problems) >= maxProblems {
		return errEnough
	}
	return nil
}

func (c *checker) hash(key, value []byte) uint64 {
	return maphash.Comparable(c.seed, [2]uint64{maphash.Bytes(c.seed, key), maphash.Bytes(c.seed, value)})
}

func (c *checker) scan(indexID uint64, visit func(key, value []byte) error) (err error) {
	iter := c.txn.Scan(kv.Prefix(indexPrefix(c.table.Table.ID, indexID)), kv.Forward)
	for err == nil && iter.Next() {
		err = cmp.Or(visit(iter.Key(), iter.Value()), c.ctx.Err())
	}
	return cmp.Or(err, iter.Close())
}

// entriesOf returns a stored row, and the entries that it should have in the secondary indexes.
func (c *checker) entriesOf(key, value []byte) (sql.Row, []entry, error) {
	row, err := c.table.decodeRow(c.ctx, value, nil)
	if err != nil {
		return nil, nil, err
	}
	entries, err := c.table.entries(c.ctx, entry{key: key}, row)
	if err != nil {
		return nil, nil, err
	}
	return row, entries[1:], nil
}

func (c *checker) run() error {
	t := c.table
	for _, index := range t.Table.Indexes {
		if index.CountsSpaces {
			c.Notes = append(c.Notes, fmt.Sprintf("key %s allows values that differ only in trailing spaces, since it had some when it was upgraded", index.Name))
		}
	}
	sums := make([]uint64, len(t.secondary))
	var greatest uint64
	err := c.scan(rowsID, func(key, value []byte) error {
		c.Rows++
		row, entries, err := c.entriesOf(key, value)
		if err != nil {
			return c.problem("row %x cannot be read: %v", t.locator(key), err)
		}
		for i, e := range entries {
			sums[i] += c.hash(e.key, e.value)
		}
		if t.autoIncrement >= 0 {
			greatest = max(greatest, t.autoIncrementNumber(c.ctx, row[t.autoIncrement]))
		}
		return c.checkKey(key, row)
	})
	if err != nil {
		return err
	}
	for i := range t.secondary {
		if err := c.checkIndex(i, sums[i]); err != nil {
			return err
		}
	}
	return c.checkCounters(greatest)
}

func (c *checker) checkKey(key []byte, row sql.Row) error {
	t := c.table
	if t.primary == nil {
		return nil
	}
	if want, _, err := t.indexKey(c.ctx, t.primary, row, nil); err != nil || !bytes.Equal(want, key) {
		return c.problem("row %x is not under its primary key", t.locator(key))
	}
	return nil
}

func (c *checker) checkIndex(position int, sum uint64) error {
	t, index := c.table, c.table.secondary[position]
	err := c.scan(index.ID, func(key, locator []byte) error {
		sum -= c.hash(key, locator)
		return nil
	})
	if err != nil || sum == 0 {
		return err
	}
	err = c.scan(rowsID, func(key, value []byte) error {
		_, entries, unreadable := c.entriesOf(key, value)
		if unreadable != nil {
			return nil //nolint:nilerr // It has been reported.
		}
		locator, err := c.txn.GetPrior(entries[position].key)
		if err == nil && !bytes.Equal(locator, t.locator(key)) {
			return c.problem("index %s lacks row %x", index.Name, t.locator(key))
		}
		return err
	})
	if err != nil {
		return err
	}
	return c.scan(index.ID, func(key, locator []byte) error {
		value, err := c.txn.GetPrior(t.rowKey(locator))
		if err != nil {
			return err
		} else if value == nil {
			return c.problem("index %s has an entry for row %x, which does not exist", index.Name, locator)
		}
		if _, entries, unreadable := c.entriesOf(t.rowKey(locator), value); unreadable == nil && !bytes.Equal(entries[position].key, key) {
			return c.problem("index %s has an entry that does not match row %x", index.Name, locator)
		}
		return nil
	})
}

func (c *checker) checkCounters(greatest uint64) error {
	rows, _, err := c.txn.Counter(c.table.counter(rowCounter))
	if err == nil && rows != c.Rows {
		err = c.problem("the table is recorded as having %d rows", int64(rows))
	}
	if err != nil {
		return err
	}
	last, _, err := c.txn.Counter(c.table.counter(autoIncrementCounter))
	if err == nil && last < greatest {
		return c.problem("AUTO_INCREMENT has reached only %d, and a row has %d", last, greatest)
	}
	return err
}
