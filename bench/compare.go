package main

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var fraction = regexp.MustCompile(`^-?\d+\.\d+$`)

// sameRows checks an answer against DuckDB's. Unless ordered is set, it sorts both.
func sameRows(got, want [][]any, ordered bool) error {
	if len(got) != len(want) {
		return fmt.Errorf("there are %d rows, and DuckDB has %d", len(got), len(want))
	}
	if !ordered {
		slices.SortFunc(got, compareRows)
		slices.SortFunc(want, compareRows)
	}
	for i := range got {
		if !slices.EqualFunc(got[i], want[i], sameValue) {
			return fmt.Errorf("row %d is %q, and DuckDB's is %q", i+1, texts(got[i]), texts(want[i]))
		}
	}
	return nil
}

// sameValue allows for rounding only where DuckDB has a DOUBLE. It gives one for
// AVG and division, where MySQL gives a DECIMAL of at least four places.
func sameValue(got, want any) bool {
	text := asText(got)
	exact, isDouble := want.(float64)
	if !isDouble {
		return (got == nil) == (want == nil) && trimZeros(text) == trimZeros(asText(want))
	}
	rounded, err := strconv.ParseFloat(text, 64)
	_, places, _ := strings.Cut(text, ".")
	return err == nil && math.Abs(rounded-exact) <= math.Pow10(-max(4, len(places)))/2+math.Abs(exact)*1e-12
}

// compareRows orders numbers by value, so that rounding does not move a row far.
func compareRows(a, b []any) int {
	return slices.CompareFunc(a, b, func(a, b any) int {
		x, y := asText(a), asText(b)
		m, xErr := strconv.ParseFloat(x, 64)
		n, yErr := strconv.ParseFloat(y, 64)
		switch {
		case xErr == nil && yErr == nil:
			return cmp.Compare(m, n)
		case xErr == nil:
			return -1
		case yErr == nil:
			return 1
		}
		return cmp.Compare(x, y)
	})
}

func asText(value any) string {
	switch v := value.(type) {
	case []byte:
		return string(v)
	case time.Time:
		return v.Format(time.DateOnly)
	}
	return fmt.Sprint(value)
}

func texts(row []any) (all []string) {
	for _, value := range row {
		all = append(all, asText(value))
	}
	return all
}

func trimZeros(text string) string {
	if !fraction.MatchString(text) {
		return text
	}
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}
