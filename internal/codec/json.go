package codec

import (
	"bytes"
	"context"
	"encoding/json"
	"regexp"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql/types"
)

// longNumber matches wherever an integer may be too long for a double.
var longNumber = regexp.MustCompile(`\d{16}`)

// ParseJSON is like the JSON type's Convert, but keeps integers of 64 bits exact.
func ParseJSON(ctx context.Context, text []byte) (any, error) {
	document, _, err := types.JSON.Convert(ctx, text)
	if err != nil || !longNumber.Match(text) {
		return document, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var value any
	err = decoder.Decode(&value)
	return types.JSONDocument{Val: exactNumbers(value)}, err
}

func exactNumbers(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for key, member := range v {
			v[key] = exactNumbers(member)
		}
	case []any:
		for i, element := range v {
			v[i] = exactNumbers(element)
		}
	case json.Number:
		if n, err := v.Int64(); err == nil {
			return n
		}
		if n, err := strconv.ParseUint(v.String(), 10, 64); err == nil {
			return n
		}
		f, _ := v.Float64() // The first parse has accepted it.
		return f
	}
	return value
}
