package column

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/codec"
)

// version is a table of two integers and a string, and its image.
type version struct {
	rows  map[uint16][]any
	image *Image
}

type history struct {
	*testing.T
	*rand.Rand
	codecs []codec.Codec
	budget *Budget
}

func newHistory(t *testing.T, seed uint64) history {
	ints, _ := codec.For(types.Int64)
	text, _ := codec.For(types.MustCreateString(sqltypes.VarChar, 9, sql.Collation_utf8mb4_0900_ai_ci))
	return history{t, rand.New(rand.NewPCG(seed, 0)), []codec.Codec{ints, ints, text}, &Budget{Limit: math.MaxInt64}}
}

func (h history) row(values int) []any {
	row := []any{int64(h.IntN(values)), int64(h.IntN(values) * (1 + 99*h.IntN(2))), fmt.Sprint("aaaaaaaA"[h.IntN(8):][:1], h.IntN(values))}
	if h.IntN(20) == 0 {
		row[h.IntN(3)] = nil
	}
	return row
}

func locator(key uint16) []byte { return []byte{byte(key >> 8), byte(key)} }

func (h history) load(v version) {
	require.NoError(h, v.image.Load(h.Context(), []int{0, 1, 2}, func(ordinals []int) (Loaded, error) {
		loaded := Loaded{Rows: len(v.rows), Locators: &Locators{}}
		keys := slices.Sorted(maps.Keys(v.rows))
		for _, key := range keys {
			loaded.Locators.Add(locator(key))
		}
		for _, ordinal := range ordinals {
			b := NewBuilder(h.codecs[ordinal], len(keys))
			for _, key := range keys {
				require.NoError(h, b.AddValue(h.Context(), v.rows[key][ordinal]))
			}
			col, err := b.Finish(h.Context())
			require.NoError(h, err)
			loaded.Columns = append(loaded.Columns, col)
		}
		return loaded, nil
	}))
}

func (h history) start() version {
	v := version{map[uint16][]any{}, NewImage(3)}
	for range h.IntN(200) {
		v.rows[uint16(h.IntN(300))] = h.row(30)
	}
	h.load(v)
	return v
}

// change appends, inserts, updates or deletes a few rows.
func (h history) change(v version, step int) version {
	next, changed := version{rows: maps.Clone(v.rows)}, map[uint16]bool{}
	count := 1 + h.IntN(3)
	if step%23 == 22 {
		count = h.IntN(200)
	}
	for i := range count {
		key := uint16(h.IntN(300))
		if step%3 > 0 && count <= 3 {
			key = uint16(300 + 4*step + i)
		}
		// In some stretches no row moves.
		calm := step/20%2 == 1
		if _, exists := v.rows[key]; calm && !exists {
			key = uint16(300 + 4*step + i)
		}
		if changed[key], next.rows[key] = true, h.row(30+4*step); !calm && h.IntN(4) == 0 {
			delete(next.rows, key)
		}
	}
	var changes []Change
	for _, key := range slices.Sorted(maps.Keys(changed)) {
		change := Change{Locator: locator(key)}
		for i, value := range next.rows[key] {
			var payload []byte
			if value != nil {
				var err error
				payload, err = h.codecs[i].AppendPayload(h.Context(), nil, value)
				require.NoError(h, err)
			}
			change.Payloads = append(change.Payloads, payload)
		}
		changes = append(changes, change)
	}
	var err error
	next.image, err = v.image.Patch(h.Context(), changes)
	require.NoError(h, err)
	h.load(next)
	return next
}

func (h history) checkValues(v version) {
	codes := map[string]uint32{}
	rows := v.image.Order().Append(nil, 0, v.image.Rows())
	require.Len(h, rows, len(v.rows))
	require.True(h, slices.Equal(slices.Sorted(slices.Values(rows)), slices.Collect(v.image.All().All)))
	require.True(h, slices.Equal(rows, v.image.Sorted(v.image.All().numbers())))
	for at, key := range slices.Sorted(maps.Keys(v.rows)) {
		row, found := v.image.RowAt(locator(key))
		require.True(h, found && row == rows[at])
		for ordinal, want := range v.rows[key] {
			exact := v.image.Column(ordinal).Exact
			if got := exact.Value(exact.Codes[row]); got != want {
				require.Equal(h, want, got)
			}
		}
		text, code := strings.ToLower(fmt.Sprint(v.rows[key][2])), v.image.Column(2).Codes[row]
		if known, ok := codes[text]; ok && known != code {
			require.Fail(h, "two codes", text)
		}
		codes[text] = code
	}
	require.Len(h, slices.Compact(slices.Sorted(maps.Values(codes))), len(codes))
}

// tuples lists a trie, and checks that its first level's two parts agree.
func (h history) tuples(trie *Trie) (all [][]uint32) {
	var walk func(depth int, first, end uint32, prefix []uint32)
	walk = func(depth int, first, end uint32, prefix []uint32) {
		for at := first; at < end; at++ {
			if level := trie.Levels[depth]; depth == len(trie.Levels)-1 {
				all = append(all, append(slices.Clone(prefix), level.Values[at]))
			} else {
				walk(depth+1, level.Start[at], level.Start[at+1], append(prefix, level.Values[at]))
			}
		}
	}
	var firsts []uint32
	for code := range uint32(trie.domain) {
		if runs := trie.Runs(); !trie.Has(code) {
			continue
		} else if first, end := runs.Of(code); len(trie.Levels) > 1 {
			walk(1, first, end, []uint32{code})
		} else {
			all = append(all, []uint32{code})
		}
		firsts = append(firsts, code)
	}
	require.True(h, slices.Equal(firsts, trie.Levels[0].Values))
	return all
}

func (h history) checkTries(v, other *Image) {
	own := func(ordinal int) Term {
		return Term{Column: v.Column(ordinal), Home: v.Column(ordinal), KeepNull: true}
	}
	joined := func(ordinal, to int) Term { return Term{Column: v.Column(ordinal), Home: other.Column(to)} }
	exact := v.Column(2).Exact
	for _, terms := range [][]Term{
		{own(0)}, {own(0), {}}, {own(2), own(0), own(1)}, {{}, own(1)}, {{Column: exact, Home: exact}, own(0)},
		{joined(0, 1), joined(1, 0), {}}, {own(1), {}, joined(2, 2)}, {joined(2, 2)},
	} {
		if h.IntN(3) > 0 {
			h.checkTrie(v, v.All(), terms)
		}
	}
}

func (h history) checkTrie(v *Image, rows Selection, terms []Term) {
	got, err := v.Trie(h.Context(), rows, terms, h.budget)
	require.NoError(h, err)
	want, err := BuildTrie(h.Context(), rows, terms)
	require.NoError(h, err)
	require.Equal(h, want.domain, got.domain)
	if got, want := h.tuples(got), h.tuples(want); !slices.EqualFunc(got, want, slices.Equal) {
		require.Equal(h, want, got)
	}
}

func (h history) checkPaddedTries(v, other *Image) {
	anchor, columns := other.Column(h.IntN(2)), []*Column{v.Column(1), v.Column(2)}
	p, err := v.Pad(h.Context(), v.Column(0), anchor, columns)
	require.NoError(h, err)
	keys := Term{Column: p.Keys, Home: anchor, KeepNull: h.IntN(2) == 0}
	own := func(col *Column) Term { return Term{Column: col, Home: col, KeepNull: h.IntN(4) > 0} }
	for _, terms := range [][]Term{
		{keys}, {keys, {}}, {keys, own(columns[0]), own(columns[1])}, {keys, own(columns[1].Exact)}, {own(columns[0]), keys},
		{keys, {Column: columns[0], Home: other.Column(1)}, {}}, {{Column: p.Keys, Home: v.Column(1)}, own(columns[0])},
	} {
		if h.IntN(3) == 0 {
			h.checkTrie(v, Selection{Total: len(p.Rows)}, terms)
		}
	}
}

func (h history) checkFinding(v *Image) {
	for ordinal := range 3 {
		col := v.Column(ordinal)
		codes := ascending([]uint32{h.Uint32N(uint32(col.Domain())), uint32(col.Domain() - 1)}[:1+h.IntN(2)])
		got, err := v.RowsWith(h.Context(), col, codes, math.MaxInt, h.budget)
		require.NoError(h, err)
		require.Equal(h, slices.Collect(v.All().With(col, codes).All), slices.Collect(got.All))
	}
}

// Two tables change, sometimes from an older version as a transaction's own writes do.
func TestPatchedImagesMatchFreshOnes(t *testing.T) {
	for seed := range uint64(30) {
		h := newHistory(t, seed)
		tables := [][]version{{h.start()}, {h.start()}}
		pick := func(versions []version) version { return versions[max(len(versions)-1-h.IntN(8)/6, 0)] }
		for step := range 100 {
			changing := &tables[h.IntN(2)]
			*changing = append(*changing, h.change(pick(*changing), step))
			h.checkTries(pick(tables[0]).image, pick(tables[1]).image)
			h.checkPaddedTries(pick(tables[0]).image, pick(tables[1]).image)
			h.checkFinding(pick(tables[0]).image)
		}
		for _, v := range slices.Concat(tables...) {
			h.checkValues(v)
		}
	}
}

// Versions branch off at random, and are read while others are made.
func TestVersionsAreReadWhileOthersAreMade(t *testing.T) {
	first := newHistory(t, 0).start()
	var readers sync.WaitGroup
	for seed := range uint64(4) {
		readers.Go(func() {
			h, versions := newHistory(t, seed), []version{first}
			for step := range 60 {
				v := h.change(versions[max(len(versions)-1-h.IntN(3), 0)], step)
				versions = append(versions, v)
				h.checkTries(v.image, versions[h.IntN(len(versions))].image)
				h.checkFinding(v.image)
				h.checkValues(v)
			}
		})
	}
	readers.Wait()
}

func TestWritesCopyNeitherColumnsNorTries(t *testing.T) {
	h := newHistory(t, 1)
	v := version{map[uint16][]any{}, NewImage(3)}
	for key := range uint16(30000) {
		v.rows[key] = []any{int64(key / 4), int64(h.IntN(30)), "a"}
	}
	h.load(v)
	arrays := func(v version) []*uint32 {
		a, b := v.image.Column(0), v.image.Column(1)
		trie, err := v.image.Trie(h.Context(), v.image.All(), []Term{{Column: a, Home: a, KeepNull: true}, {Column: b, Home: b, KeepNull: true}, {}}, h.budget)
		require.NoError(t, err)
		return []*uint32{&a.Codes[0], &b.Codes[0], &trie.Levels[0].Start[0], &trie.Levels[1].Values[0], &trie.Levels[2].Values[0]}
	}
	arrays(v)
	// The first write makes room. The next three replace and delete rows, on two branches.
	v = h.change(v, 3)
	before := arrays(v)
	for _, v := range []version{h.change(v, 6), h.change(h.change(v, 9), 12)} {
		require.NotEmpty(t, v.image.All().Dead)
		require.True(t, slices.Equal(before, arrays(v)))
	}
}

func TestPaddedTrieLeavesOneThatOutlivesAWrite(t *testing.T) {
	h := newHistory(t, 1)
	v, anchor := h.start(), h.start().image.Column(0)
	columns := []*Column{v.image.Column(1)}
	p, err := v.image.Pad(h.Context(), v.image.Column(0), anchor, columns)
	require.NoError(t, err)
	h.checkTrie(v.image, Selection{Total: len(p.Rows)}, []Term{{Column: p.Keys, Home: anchor}, {Column: columns[0], Home: columns[0], KeepNull: true}})
	require.Len(t, h.change(v, 1).image.tries, 1)
}

// The first term is a key in some rounds, the first two in others, and none in the rest.
func TestTrieHasTheDistinctTuples(t *testing.T) {
	for seed := range uint64(200) {
		h := newHistory(t, seed)
		v := version{map[uint16][]any{}, NewImage(3)}
		for key := range uint16(h.IntN(12)) {
			v.rows[key] = h.row(1 << (seed % 8))
		}
		h.load(v)
		var terms []Term
		want := make([][]uint32, len(v.rows))
		for _, ordinal := range []int{0, 1, 2, 0} {
			col := v.image.Column(ordinal)
			terms = append(terms, Term{Column: col, Home: col, KeepNull: true})
			for row, code := range col.Codes {
				want[row] = append(want[row], code)
			}
		}
		slices.SortFunc(want, slices.Compare)
		trie, err := BuildTrie(h.Context(), Selection{Total: len(want)}, terms)
		require.NoError(t, err)
		require.Equal(t, fmt.Sprint(slices.CompactFunc(want, slices.Equal)), fmt.Sprint(h.tuples(trie)))
	}
}
