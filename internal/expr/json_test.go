package expr

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/require"
)

// Earlier versions stored what go-mysql-server prints, and read it with encoding/json.
func TestDocsOfEarlierVersionsRead(t *testing.T) {
	deep := strings.Repeat("[", 500) + strings.Repeat("]", 500)
	for stored, want := range map[string]string{
		`[1, 1.5, 1.50, -9223372036854775808, 18446744073709551615]`: `[1, 1.5, 1.5, -9223372036854775808, 18446744073709551615]`,
		"1" + strings.Repeat("0", 100):                               "1e100",
		"0." + strings.Repeat("0", 29) + "1":                         "1e-30",
		"\"\\u0000\\u001f\\b\x7f<\u2028\"":                           "\"\\u0000\\u001f\\b\x7f<\u2028\"",
		"\"a\xff\xfeb\"":                                             "\"a\ufffd\ufffdb\"",
		deep:                                                         deep,
	} {
		d, err := ParseStoredDoc(stored)
		require.NoError(t, err)
		require.Equal(t, want, d.String())
	}
	_, err := ParseDoc(deep)
	require.ErrorContains(t, err, "maximum depth")
}

func TestDocKeysAgreeWithOrder(t *testing.T) {
	parsed := func(text string) *Doc {
		d, err := ParseDoc(text)
		require.NoError(t, err)
		return d
	}
	exact := func(text string) *Doc {
		number, _, _ := parseDec(text)
		return pointerToDoc(decimalDoc(number))
	}
	ascending := [][]*Doc{
		{parsed("null")},
		{parsed("-1e300")},
		{parsed("-9223372036854775808"), exact("-9223372036854775808.0")},
		{parsed("0"), parsed("-0.0"), exact("0.00")},
		{parsed("1e-300")},
		{parsed("0.1"), exact("0.10")},
		{exact("0.10000000000000000001")},
		{parsed("9007199254740992"), parsed("9007199254740992.0")},
		{parsed("9007199254740993"), exact("9007199254740993")},
		{parsed("18446744073709551615")},
		{parsed(`""`)},
		{parsed(`{"b": 1}`), parsed(`{"b": 2, "b": 1.0}`)},
		{parsed(`{"a": 1, "b": 1}`)},
		{parsed(`[[], []]`)},
		{parsed(`[[[]]]`)},
		{parsed("false")},
	}
	for i, equals := range ascending {
		for _, a := range equals {
			for j, others := range ascending {
				for _, b := range others {
					require.Equal(t, max(-1, min(i-j, 1)), a.compare(b), "%s and %s", a, b)
					require.Equal(t, i == j, bytes.Equal(a.AppendKey(nil), b.AppendKey(nil)), "%s and %s", a, b)
				}
			}
		}
	}
}

func FuzzDoc(f *testing.F) {
	f.Add(`{"b": [1, 2.50, -3e20, null, true], "aa": {"": "\u00e9\ud83d\ude00\n"}}`, `$**[last - 1 to last].""`)
	f.Add(`[1, "a\`, `$."a\`)
	f.Fuzz(func(t *testing.T, text, pathText string) {
		d, err := ParseDoc(text)
		if err != nil {
			// encoding/json takes deeper documents, larger numbers, half a surrogate pair and bytes that are not UTF-8.
			reason := err.Error()
			if utf8.ValidString(text) && !strings.Contains(reason, "depth") && !strings.Contains(reason, "too big") && !strings.Contains(reason, "surrogate") {
				require.False(t, json.Valid([]byte(text)), reason)
			}
			return
		}
		beforeZero, _, _ := strings.Cut(text, "\x00")
		require.True(t, json.Valid([]byte(beforeZero)))
		stored, err := ParseStoredDoc(string(d.AppendStored(nil)))
		require.NoError(t, err)
		require.Equal(t, d.String(), stored.String())
		tree, err := d.ToInterface(t.Context())
		require.NoError(t, err)
		_, err = DocOf(t.Context(), types.JSONDocument{Val: tree})
		require.NoError(t, err)
		if path, err := parseDocPath(pathText); err == nil && !path.isWild && d.at(path.legs) == nil {
			require.Same(t, d, d.edited(path.legs, func(*Doc) *Doc { return nil }))
		}
	})
}

func BenchmarkParseDoc(b *testing.B) {
	const text = `{"id": 12345, "name": "A name of some length", "tags": ["red", "green"], "price": 19.99, "address": {"zip": "10115", "city": "Berlin"}}`
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		_, _ = ParseDoc(text)
	}
}
