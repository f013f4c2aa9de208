package column

import (
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"
)

// savedTrie is one from a file. Its codes are those of dictionaries that another process had, perhaps of other tables.
// So it waits in its image until a query asks for its columns, with homes that have the same entries.
type savedTrie struct {
	*Trie
	terms []savedTerm
	// rows are those of the image that was read with it.
	rows Selection
}

type savedTerm struct {
	// ordinal is negative for the row's number. origin is that of the column, once it has been read.
	ordinal            int
	origin             uint64
	isExact, keepsNull bool
	// digest is that of the home's first entries, which are so many.
	domain int
	digest uint64
}

// adopt returns a saved trie as the kept one of some terms, or nil.
func (m *Image) adopt(terms []Term) *keptTrie {
	for _, saved := range m.saved {
		isLike := func(s savedTerm, term Term) bool {
			return s.origin == idOf(term).origin && s.keepsNull == idOf(term).keepsNull
		}
		hasHome := func(s savedTerm, term Term) bool {
			return term.Column == nil || s.domain <= term.Home.Domain() && term.Home.digest(s.domain) == s.digest
		}
		if !slices.EqualFunc(saved.terms, terms, isLike) || !slices.EqualFunc(saved.terms, terms, hasHome) {
			continue
		}
		kept := newKeptTrie(saved.Trie, terms, saved.rows)
		for i, term := range saved.terms {
			kept.terms[i].domain = term.domain
		}
		m.files.markSaved(kept)
		return kept
	}
	return nil
}

// digest returns a hash of the dictionary's first entries, and of what they mean.
func (c *Column) digest(domain int) uint64 {
	c.family.mu.Lock()
	defer c.family.mu.Unlock()
	if known := c.family.digested; known.domain == domain {
		return known.digest
	}
	sum := xxhash.New()
	// Writing to a hash cannot fail.
	if _, _ = sum.WriteString(c.codec.Type().String()); c.codec.IsInt() {
		_, _ = sum.Write(bytesOf(c.ints.values[:domain]))
	} else {
		_, _ = sum.Write(bytesOf(c.payloads.offsets[:domain+1]))
		_, _ = sum.Write(c.payloads.data[:c.payloads.offsets[domain]])
	}
	c.family.digested.domain, c.family.digested.digest = domain, sum.Sum64()
	return sum.Sum64()
}

// placeOf returns where a kept trie's term is among the image's columns. It fails for a padded column.
func (m *Image) placeOf(id termID) (term savedTerm, ok bool) {
	for ordinal, col := range m.columns {
		if col != nil && (col.origin == id.origin || col.Exact.origin == id.origin) {
			return savedTerm{ordinal: ordinal, isExact: col.origin != id.origin, keepsNull: id.keepsNull}, true
		}
	}
	return savedTerm{ordinal: -1}, id.origin == 0
}

func (m *Image) columnAt(term savedTerm) *Column {
	if col := m.columns[term.ordinal]; col == nil || !term.isExact {
		return col
	}
	return m.columns[term.ordinal].Exact
}

// toSave returns one of an image's tries as it would be in saved, which is the image as it was read from its files.
// It returns nil for one that is of no use to a later process.
func (m *Image) toSave(ctx context.Context, kept *keptTrie, saved *Image) (_ *savedTrie, err error) {
	s, terms := &savedTrie{Trie: kept.Trie, terms: make([]savedTerm, len(kept.terms))}, make([]Term, len(kept.terms))
	isCurrent := m.isInOrder() && kept.rows.Total == m.all.Total && len(kept.rows.Dead) == 0
	for i, id := range kept.terms {
		var ok bool
		if s.terms[i], ok = m.placeOf(id); !ok {
			return nil, nil
		} else if id.origin == 0 {
			continue
		}
		term := &terms[i]
		term.Column, term.Home, term.KeepNull = saved.columnAt(s.terms[i]), kept.homes[i].Value().column(), id.keepsNull
		for own := range m.eachColumn {
			if place, _ := m.placeOf(termID{origin: own.origin}); own.family.id == id.family {
				term.Home = saved.columnAt(place)
			}
		}
		if term.Column == nil || term.Home == nil {
			return nil, nil
		}
		s.terms[i].domain, s.terms[i].digest = term.Home.Domain(), term.Home.digest(term.Home.Domain())
		isCurrent = isCurrent && id.domain == term.Home.Domain()
	}
	if !isCurrent {
		s.Trie, err = BuildTrie(ctx, saved.all, terms)
	}
	return s, err
}
