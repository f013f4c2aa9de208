package column

import (
	"context"
	"encoding/binary"

	"github.com/dolthub/go-mysql-server/sql"
)

// Table is a stored table that can be read as columns.
type Table interface {
	sql.StatisticsTable
	sql.PrimaryKeyTable
	// Columns returns the table as the context's transaction sees it, with at
	// least the given columns loaded. Memory that it takes is charged to budget.
	Columns(ctx *sql.Context, ordinals []int, budget *Budget) (*Image, error)
}

// maxTries bounds the tries of one image. Those made for a join are useless
// once the other table has changed, and nothing else would remove them.
const maxTries = 32

// Image is one version of a table: those of its columns that queries have
// needed, and tries over them. It is safe for concurrent use.
type Image struct {
	// busy is a mutex that a cancelled query can stop waiting for.
	busy    chan struct{}
	rows    int
	columns []*Column
	tries   map[string]*Trie
	order   []string
	// grew is told of each change in size.
	grew func(bytes int64)
}

// NewImage returns an image, outside any cache, of a table with that many columns.
func NewImage(width int) *Image {
	return &Image{
		busy: make(chan struct{}, 1), rows: -1, columns: make([]*Column, width),
		tries: map[string]*Trie{}, grew: func(int64) {},
	}
}

func (m *Image) lock(ctx context.Context) error {
	select {
	case m.busy <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (m *Image) unlock() { <-m.busy }

// Load calls read for those of the columns that the image lacks. Every call
// must read the same rows in the same order.
func (m *Image) Load(ctx context.Context, ordinals []int, read func(ordinals []int) (rows int, _ []*Column, _ error)) error {
	if err := m.lock(ctx); err != nil {
		return err
	}
	defer m.unlock()
	var lacking []int
	for _, ordinal := range ordinals {
		if m.columns[ordinal] == nil {
			lacking = append(lacking, ordinal)
		}
	}
	if len(lacking) == 0 && m.rows >= 0 {
		return nil
	}
	rows, columns, err := read(lacking)
	if err != nil {
		return err
	}
	if m.rows < 0 {
		m.rows = rows
	}
	for i, ordinal := range lacking {
		m.columns[ordinal] = columns[i]
		m.grew(columns[i].Bytes())
	}
	return nil
}

// Rows returns the number of rows, after a Load.
func (m *Image) Rows() int { return m.rows }

// Column returns a column that the caller has loaded.
func (m *Image) Column(ordinal int) *Column { return m.columns[ordinal] }

// Trie returns the trie over all the image's rows, and builds it if need be.
func (m *Image) Trie(ctx context.Context, terms []Term, budget *Budget) (*Trie, error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	key := trieKey(terms)
	if trie := m.tries[key]; trie != nil {
		return trie, nil
	}
	trie, err := BuildTrie(ctx, Selection{Total: m.rows}, terms)
	if err != nil {
		return nil, err
	}
	if len(m.order) == maxTries {
		m.grew(-m.tries[m.order[0]].Bytes())
		delete(m.tries, m.order[0])
		m.order = m.order[1:]
	}
	m.tries[key], m.order = trie, append(m.order, key)
	m.grew(trie.Bytes())
	return trie, budget.Charge(trie.Bytes())
}

func trieKey(terms []Term) string {
	var key []byte
	for _, term := range terms {
		if term.Column == nil {
			key = append(key, 0)
			continue
		}
		key = binary.AppendUvarint(binary.AppendUvarint(key, term.Column.id), term.Home.id)
		if key = append(key, 0); term.KeepNull && term.Column.hasNull {
			key[len(key)-1] = 1
		}
	}
	return string(key)
}
