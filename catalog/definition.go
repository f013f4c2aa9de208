package catalog

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/definer"
	"github.com/tqdb/tqdb/kv"
)

// Definitions are stored as JSON, so these field names are part of the format.
// SQL text is []byte, since it may hold literals that are not UTF-8. Collations
// are stored as MySQL's numbers.

type databaseDef struct {
	ID        uint64          `json:"id"`
	Name      string          `json:"name"`
	Collation sql.CollationID `json:"collation"`
}

// relationDef has either a Table or a View.
type relationDef struct {
	Name  string    `json:"name"`
	Table *tableDef `json:"table,omitempty"`
	View  *viewDef  `json:"view,omitempty"`
}

type viewDef struct {
	Select  []byte `json:"select"`
	Create  []byte `json:"create"`
	SQLMode string `json:"sqlMode"`
	// Definer is nil in a view that runs as its caller because it was stored without one.
	Definer *definer.Account `json:"definer,omitempty"`
}

type tableDef struct {
	ID        uint64          `json:"id"`
	Collation sql.CollationID `json:"collation"`
	Comment   string          `json:"comment,omitempty"`
	Columns   []columnDef     `json:"columns"`
	// Fields is set once the rows are no longer stored as the columns are listed.
	Fields codec.Fields `json:"fields,omitempty"`
	// Revision is an id for the table's columns, if they have changed while its rows have not.
	Revision uint64 `json:"revision,omitempty"`
	// Indexes starts with the primary key, if there is one. Its id is rowsID.
	Indexes []indexDef `json:"indexes,omitempty"`
	Checks  []checkDef `json:"checks,omitempty"`
	// ForeignKeys are those that this table declares.
	ForeignKeys []foreignKeyDef `json:"foreignKeys,omitempty"`
}

type columnDef struct {
	Name          string  `json:"name"`
	Type          typeDef `json:"type"`
	Nullable      bool    `json:"nullable,omitempty"`
	AutoIncrement bool    `json:"autoIncrement,omitempty"`
	Default       []byte  `json:"default,omitempty"`
	Generated     []byte  `json:"generated,omitempty"`
	OnUpdate      []byte  `json:"onUpdate,omitempty"`
	Comment       string  `json:"comment,omitempty"`
	Extra         string  `json:"extra,omitempty"`
	// Declared has the parts of the type that Type leaves out. A TIME without it keeps microseconds.
	Declared declared.Type `json:"declared,omitzero"`
	// Hidden columns hold the expressions of functional indexes.
	Hidden bool `json:"hidden,omitempty"`
	// ReadAsStored marks a virtual column whose expression failed on some row in an upgrade.
	// Computing it at each read would fail every query of the table.
	ReadAsStored bool `json:"readAsStored,omitempty"`
	// computed lets go-mysql-server treat the column as virtual. The wrapper with which
	// it computes the values would hide a table's CHECKs, so a table with those has none.
	computed bool
}

// columnsID names the table's columns in the cache.
func (d *tableDef) columnsID() uint64 { return max(d.ID, d.Revision) }

// isVirtual reports whether the column is a virtual generated one, or holds an index's expression.
func (c columnDef) isVirtual() bool { return c.Hidden || c.Extra == VirtualExtra }

func (d *tableDef) hasVirtual() bool { return slices.ContainsFunc(d.Columns, columnDef.isVirtual) }

// indexesVirtual reports whether an index has a virtual column or an expression among its parts.
func (d *tableDef) indexesVirtual(index indexDef) bool {
	return slices.ContainsFunc(index.Parts, func(part keyPart) bool { return d.Columns[part.Column].isVirtual() })
}

// cloneTable returns a table's definition with lists of columns and indexes of its own.
func (d relationDef) cloneTable() relationDef {
	table := *d.Table
	table.Columns, table.Indexes = slices.Clone(table.Columns), slices.Clone(table.Indexes)
	return relationDef{Name: d.Name, Table: &table}
}

// typeDef is a type's SQL. For "enum" and "set" the members stand apart, since
// go-mysql-server does not quote them safely.
type typeDef struct {
	SQL       string          `json:"sql"`
	Members   []string        `json:"members,omitempty"`
	Collation sql.CollationID `json:"collation,omitempty"`
}

type indexDef struct {
	ID      uint64    `json:"id"`
	Name    string    `json:"name"`
	Unique  bool      `json:"unique,omitempty"`
	Parts   []keyPart `json:"parts"`
	Comment string    `json:"comment,omitempty"`
	// CountsSpaces marks a unique index of format 1 in which the upgrade found values that differ only in trailing spaces.
	// It still tells those apart: each key ends in its text once more, without padding. So it is in the collation's
	// order like any other, but an equality may find several rows.
	CountsSpaces bool `json:"countsSpaces,omitempty"`
}

// findsOne reports whether an equality on each part finds at most one row, whose key is just those parts.
func (x *indexDef) findsOne() bool { return x.Unique && !x.CountsSpaces }

type keyPart struct {
	Column int `json:"column"`
	// Prefix is how many characters or bytes are indexed, or 0 for all.
	Prefix uint16 `json:"prefix,omitempty"`
}

type checkDef struct {
	Name       string `json:"name"`
	Expression []byte `json:"expression"`
	Enforced   bool   `json:"enforced"`
}

type foreignKeyDef struct {
	Name           string                          `json:"name"`
	Columns        []string                        `json:"columns"`
	ParentDatabase string                          `json:"parentDatabase"`
	ParentTable    string                          `json:"parentTable"`
	ParentColumns  []string                        `json:"parentColumns"`
	OnUpdate       sql.ForeignKeyReferentialAction `json:"onUpdate"`
	OnDelete       sql.ForeignKeyReferentialAction `json:"onDelete"`
}

// tableName is in lower case.
type tableName struct {
	Database string `json:"database"`
	Table    string `json:"table"`
}

// routineDef is a trigger or a procedure.
type routineDef struct {
	Name    string    `json:"name"`
	Create  []byte    `json:"create"`
	SQLMode string    `json:"sqlMode"`
	Created time.Time `json:"created"`
	// Definer is as in a view. A trigger has none.
	Definer *definer.Account `json:"definer,omitempty"`
}

// histogramDef describes an index when it was last analyzed. Least and each Bound are
// rows in which only the index's columns are set.
type histogramDef struct {
	Index   uint64      `json:"index"`
	Created time.Time   `json:"created"`
	Least   []byte      `json:"least"`
	Buckets []bucketDef `json:"buckets"`
}

type bucketDef struct {
	Bound    []byte `json:"bound"`
	Rows     uint64 `json:"rows"`
	Distinct uint64 `json:"distinct"`
	Nulls    uint64 `json:"nulls"`
	AtBound  uint64 `json:"atBound"`
}

type definition interface {
	databaseDef | relationDef
}

func decode[T definition](value []byte) (*T, error) {
	def := new(T)
	if err := json.Unmarshal(value, def); err != nil {
		return nil, fmt.Errorf("corrupt definition in storage: %w", err)
	}
	return def, nil
}

// load returns nil if nothing is defined at key.
func load[T definition](txn *kv.Txn, key []byte) (*T, error) {
	value, err := txn.Get(key)
	if err != nil || value == nil {
		return nil, err
	}
	return decode[T](value)
}

func loadAll[T definition](txn *kv.Txn, prefix []byte) ([]T, error) {
	var defs []T
	iter := txn.Scan(kv.Prefix(prefix), kv.Forward)
	for iter.Next() {
		def, err := decode[T](iter.Value())
		if err != nil {
			return nil, err
		}
		defs = append(defs, *def)
	}
	return defs, iter.Close()
}

func save[T definition](txn *kv.Txn, key []byte, def T) error {
	value, err := json.Marshal(def)
	if err != nil {
		return err
	}
	return txn.Set(key, value)
}

type listItem interface {
	routineDef | tableName | histogramDef
}

// A list is kept under one key, so that a statement finds it empty with one read.
func loadList[T listItem](txn *kv.Txn, key []byte) (list []T, err error) {
	value, err := txn.Get(key)
	if err != nil || value == nil {
		return nil, err
	}
	if err := json.Unmarshal(value, &list); err != nil {
		return nil, fmt.Errorf("corrupt definition in storage: %w", err)
	}
	return list, nil
}

func changeList[T listItem](ctx *sql.Context, key []byte, change func([]T) ([]T, error)) error {
	if err := lockAlone(ctx, key); err != nil {
		return err
	}
	list, err := loadList[T](txnOf(ctx), key)
	if err != nil {
		return err
	}
	if list, err = change(list); err != nil {
		return err
	}
	if len(list) == 0 {
		return txnOf(ctx).Delete(key)
	}
	value, err := json.Marshal(list)
	if err != nil {
		return err
	}
	return txnOf(ctx).Set(key, value)
}
