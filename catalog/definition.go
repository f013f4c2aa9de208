package catalog

import (
	"encoding/json"
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"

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
}

type tableDef struct {
	ID        uint64          `json:"id"`
	Collation sql.CollationID `json:"collation"`
	Comment   string          `json:"comment,omitempty"`
	Columns   []columnDef     `json:"columns"`
	// Indexes starts with the primary key, if there is one. Its id is rowsID.
	Indexes []indexDef `json:"indexes,omitempty"`
	Checks  []checkDef `json:"checks,omitempty"`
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
}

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
