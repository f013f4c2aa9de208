package codec

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/stretchr/testify/require"
)

// fuzzedCodecs returns a codec for each kind of type, and seeds the fuzzer with payloads of each.
func fuzzedCodecs(f *testing.F, seed func(which int, row, payload []byte)) (codecs []Codec) {
	values := maps.Clone(samples)
	values["json"] = []any{`{"a": [1, 2.5, null, "é"]}`}
	values["geometry"] = nil
	values["date"] = []any{"2024-02-29"}
	for which, name := range slices.Sorted(maps.Keys(values)) {
		typ, err := planbuilder.ParseColumnTypeString(f.Context(), name)
		require.NoError(f, err)
		c, _ := For(typ)
		codecs = append(codecs, c)
		if name == "geometry" {
			point := append([]byte{0, 0, 0, 0, 1, 1, 0, 0, 0}, make([]byte, 16)...)
			seed(which, append([]byte{byte(len(point) + 1)}, point...), point)
		}
		for _, sample := range values[name] {
			value, _, err := typ.Convert(f.Context(), sample)
			require.NoError(f, err)
			row, err := AppendRow(f.Context(), nil, []Codec{c}, sql.Row{value})
			require.NoError(f, err)
			payload, err := c.AppendPayload(f.Context(), nil, value)
			require.NoError(f, err)
			seed(which, row, payload)
		}
	}
	return codecs
}

// Whatever the bytes, reading a row gives an error or a value that survives being stored again.
func FuzzRow(f *testing.F) {
	codecs := fuzzedCodecs(f, func(which int, row, _ []byte) { f.Add(uint8(which), row) })
	f.Fuzz(func(t *testing.T, which uint8, row []byte) {
		c, payloads := codecs[int(which)%len(codecs)], make([][]byte, 1)
		if SplitRow(row, payloads) != nil || payloads[0] == nil {
			return
		}
		value, err := c.Decode(t.Context(), payloads[0])
		if err != nil {
			return
		}
		stored, err := c.AppendPayload(t.Context(), []byte{}, value)
		if err != nil {
			return
		}
		value, err = c.Decode(t.Context(), stored)
		require.NoError(t, err)
		again, err := c.AppendPayload(t.Context(), []byte{}, value)
		require.NoError(t, err)
		require.Equal(t, stored, again)
	})
}

// Keys are never decoded. What must hold is that they sort as their values, whatever follows them.
func FuzzKeyOrder(f *testing.F) {
	var previous []byte
	codecs := fuzzedCodecs(f, func(which int, _, payload []byte) {
		f.Add(uint8(which), previous, payload)
		previous = payload
	})
	f.Fuzz(func(t *testing.T, which uint8, left, right []byte) {
		c := codecs[int(which)%len(codecs)]
		var values [2]any
		var keys [2][]byte
		for i, payload := range [][]byte{left, right} {
			value, err := c.Decode(t.Context(), payload)
			if err != nil || !c.HasKey() {
				return
			}
			// Only what the column could hold.
			value, inRange, err := c.typ.Convert(t.Context(), value)
			if number, isFloat := value.(float64); err != nil || inRange != sql.InRange || isFloat && number != number {
				return
			}
			values[i], keys[i] = value, key(t, c, value)
		}
		typ, _ := Padded(c.typ)
		want, err := typ.Compare(t.Context(), values[0], values[1])
		require.NoError(t, err)
		require.Equal(t, cmp.Compare(want, 0), bytes.Compare(keys[0], keys[1]), "%v and %v as %s", values[0], values[1], c.typ)
		if want != 0 {
			require.False(t, bytes.HasPrefix(keys[0], keys[1]) || bytes.HasPrefix(keys[1], keys[0]))
		}
	})
}
