package delimited

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func TestAnyBytesGiveATableOrAnError(t *testing.T) {
	pieces := []string{"1", "2.5", "ab", "Total", "1/2/2024", "é", "\xe9", "\x00", ",", ",", ";", "\t", " ", `"`, `\`, "#", "sep=", "\n", "\n", "\r", "\u00a0"}
	random, tables := rand.New(rand.NewPCG(5, 6)), 0
	for range 1500 {
		var text string
		for range random.IntN(16) {
			text += pieces[random.IntN(len(pieces))]
		}
		source, err := Spool("file", strings.NewReader(text))
		require.NoError(t, err)
		if file, err := Open(t.Context(), source, Options{PadRows: true}, nil); err == nil {
			last := 0
			err = file.Rows(t.Context(), func(int) {}, func(line int, fields []Field) error {
				require.Greater(t, line, last, "%q", text)
				require.Len(t, fields, file.Width, "%q", text)
				for _, field := range fields {
					require.True(t, utf8.Valid(field.Text), "%q", text)
				}
				last = line
				return nil
			})
			if err == nil {
				tables++
			}
		}
		require.NoError(t, source.Close())
	}
	require.Greater(t, tables, 500)
}
