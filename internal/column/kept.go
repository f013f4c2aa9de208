package column

import (
	"context"
	"math"
	"slices"
	"weak"
)

// maxTries bounds the tries of one image. Those made for a join are useless
// once the other table is read afresh, and nothing else would remove them.
const maxTries = 32

// keptTrie is a trie that outlives a query. After a patch, or when a home's dictionary
// has changed, only the runs under some first codes are out of date.
type keptTrie struct {
	*Trie
	terms []termID
	// rows are those that it was made of.
	rows Selection
	// homes lets it be built again for a file.
	homes []weak.Pointer[family]
}

func newKeptTrie(trie *Trie, terms []Term, rows Selection) *keptTrie {
	kept := &keptTrie{trie, make([]termID, len(terms)), rows, make([]weak.Pointer[family], len(terms))}
	for i, term := range terms {
		if kept.terms[i] = idOf(term); term.Column != nil {
			kept.homes[i] = term.Home.asHome()
		}
	}
	return kept
}

// termID stands for a Term without keeping its columns alive. It is zero for the row's number.
type termID struct {
	origin    uint64
	keepsNull bool
	// family and domain are those of the home's dictionary.
	family uint64
	domain int
}

func idOf(term Term) termID {
	if term.Column == nil {
		return termID{}
	}
	return termID{term.Column.origin, term.KeepNull && term.Column.hasNull, term.Home.family.id, term.Home.Domain()}
}

// leadsTo reports whether two stand for versions of one term.
func (id termID) leadsTo(other termID) bool {
	other.domain = id.domain
	return id == other
}

// Trie returns the trie over all the rows of some columns that the image keeps. It builds or mends it if need be.
func (m *Image) Trie(ctx context.Context, all Selection, terms []Term, budget *Budget) (*Trie, error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	m.asked.Store(true)
	if padded, _ := m.unpad(terms); padded != nil || m.recall(terms) != nil {
		return m.trie(ctx, all, terms, budget)
	}
	// The image is unlocked for the build, so that the atoms of a self-join can build theirs at once.
	name := newKeptTrie(nil, terms, all).name()
	if m.builds == nil {
		m.builds = map[string]mutex{}
	}
	if m.builds[name] == nil {
		m.builds[name] = newMutex()
	}
	turn := m.builds[name]
	if err := m.unlocked(func() error { return turn.lock(ctx) }); err != nil {
		return nil, err
	}
	defer turn.unlock()
	defer delete(m.builds, name)
	if m.recall(terms) != nil {
		return m.trie(ctx, all, terms, budget)
	}
	var trie *Trie
	if err := m.unlocked(func() (err error) { trie, err = BuildTrie(ctx, all, terms); return err }); err != nil {
		return nil, err
	}
	return trie, m.keep(trie, all, terms, budget)
}

func (m *Image) unlocked(work func() error) error {
	m.unlock()
	defer func() { m.mutex <- struct{}{} }()
	return work()
}

func (m *Image) trie(ctx context.Context, all Selection, terms []Term, budget *Budget) (*Trie, error) {
	return m.refresh(ctx, all, terms, budget, func(col *Column, codes []uint32) (Selection, error) {
		// A padded column is not the table's own.
		if m.columnFrom(col.origin) != col {
			return all.With(col, codes), nil
		}
		return m.rowsWith(ctx, col, codes, math.MaxInt, budget)
	})
}

// recall returns the trie that some terms have or had, or nil. It counts as a use.
func (m *Image) recall(terms []Term) *keptTrie {
	at := slices.IndexFunc(m.tries, func(kept *keptTrie) bool {
		return slices.EqualFunc(kept.terms, terms, func(id termID, term Term) bool { return id.leadsTo(idOf(term)) })
	})
	if at < 0 {
		kept := m.adopt(terms)
		if kept != nil {
			if len(m.tries) >= maxTries {
				m.drop(0)
			}
			m.tries = append(m.tries, kept)
		}
		return kept
	}
	kept := m.tries[at]
	m.tries = append(slices.Delete(m.tries, at, at+1), kept)
	return kept
}

// finder returns the rows that have one of some ascending codes.
type finder func(col *Column, codes []uint32) (Selection, error)

func (m *Image) refresh(ctx context.Context, all Selection, terms []Term, budget *Budget, find finder) (trie *Trie, err error) {
	isCurrent := func(id termID, term Term) bool { return id == idOf(term) }
	switch kept := m.recall(terms); {
	case kept != nil && kept.rows.Total == all.Total && kept.rows.Len() == all.Len() && slices.EqualFunc(kept.terms, terms, isCurrent):
		return kept.Trie, nil
	case kept != nil && terms[0].Column != nil && all.Total-kept.rows.Total <= all.Total/8+16:
		trie, err = kept.mend(ctx, all, terms, find)
	default:
		trie, err = m.build(ctx, all, terms, budget)
	}
	if err != nil {
		return nil, err
	}
	return trie, m.keep(trie, all, terms, budget)
}

// keep puts a trie in the place of any earlier version.
func (m *Image) keep(trie *Trie, all Selection, terms []Term, budget *Budget) error {
	if m.recall(terms) != nil {
		m.drop(len(m.tries) - 1)
	} else if len(m.tries) == maxTries {
		m.drop(0)
	}
	kept := newKeptTrie(trie, terms, all)
	if m.tries = append(m.tries, kept); m.isPatched && m.hasColumnsOf(kept) {
		m.log.mu.Lock()
		m.log.tries = kept.among(m.log.tries)
		m.log.mu.Unlock()
	}
	m.grow(trie.Bytes())
	return budget.Charge(trie.Bytes())
}

func (m *Image) drop(at int) {
	m.grow(-m.tries[at].Bytes())
	m.tries = slices.Delete(m.tries, at, at+1)
}

// IsBehind reports whether no trie has been asked for since the image was made, so that the next will take work.
func (m *Image) IsBehind() bool { return !m.asked.Load() }

// columnFrom returns the image's version of a column, or nil.
func (m *Image) columnFrom(origin uint64) *Column {
	for col := range m.eachColumn {
		if col.origin == origin {
			return col
		}
	}
	return nil
}

func (m *Image) hasColumnsOf(k *keptTrie) bool {
	return !slices.ContainsFunc(k.terms, func(term termID) bool { return term.origin != 0 && m.columnFrom(term.origin) == nil })
}

// among puts the trie in a list, unless that has a later version of it.
func (k *keptTrie) among(tries []*keptTrie) []*keptTrie {
	at := slices.IndexFunc(tries, func(other *keptTrie) bool { return slices.EqualFunc(k.terms, other.terms, termID.leadsTo) })
	if at < 0 {
		return append(tries[max(len(tries)+1-maxTries, 0):], k)
	} else if k.rows.Total >= tries[at].rows.Total {
		tries[at] = k
	}
	return tries
}

// inherit gives a new image its predecessor's tries, and those that earlier images made after they had been patched.
func (m *Image) inherit(tries []*keptTrie) {
	m.tries = slices.Clone(tries)
	m.log.mu.Lock()
	for _, kept := range m.log.tries {
		if kept.rows.Total <= m.all.Total && len(without(kept.rows.Dead, m.all.Dead)) == 0 {
			m.tries = kept.among(m.tries)
		}
	}
	m.log.tries = nil
	m.log.mu.Unlock()
	m.tries = slices.DeleteFunc(m.tries, func(kept *keptTrie) bool { return !m.hasColumnsOf(kept) })
	for _, kept := range m.tries {
		m.bytes += kept.Bytes()
	}
}
