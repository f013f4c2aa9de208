package limit

import (
	"encoding/binary"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// go-mysql-server allocates by the counts in a binary geometry before it looks for the
// points, and recurses as deeply as collections nest.

// skipWKB returns what follows a geometry in well-known binary, if all its parts are there.
func skipWKB(data []byte, depth int) (rest []byte, ok bool) {
	if len(data) < types.WKBHeaderSize || depth > maxNesting {
		return nil, false
	}
	var order binary.ByteOrder = binary.LittleEndian
	if data[0] == 0 {
		order = binary.BigEndian
	}
	type skipper func([]byte) ([]byte, bool)
	list := func(skip skipper) skipper {
		return func(data []byte) ([]byte, bool) {
			if len(data) < types.CountSize {
				return nil, false
			}
			count, data, ok := order.Uint32(data), data[types.CountSize:], true
			for ; ok && count > 0; count-- {
				data, ok = skip(data)
			}
			return data, ok
		}
	}
	point := func(data []byte) ([]byte, bool) {
		return data[min(len(data), types.PointSize):], len(data) >= types.PointSize
	}
	switch body := data[types.WKBHeaderSize:]; order.Uint32(data[types.EndianSize:]) {
	case types.WKBPointID:
		return point(body)
	case types.WKBLineID:
		return list(point)(body)
	case types.WKBPolyID:
		return list(list(point))(body)
	case types.WKBMultiPointID, types.WKBMultiLineID, types.WKBMultiPolyID, types.WKBGeomCollID:
		return list(func(data []byte) ([]byte, bool) { return skipWKB(data, depth+1) })(body)
	}
	return nil, false
}

// isSoundWKB skips a prefix of so many bytes. It leaves a value that is not bytes to its reader.
func isSoundWKB(value any, prefix int) bool {
	data, isBytes := value.([]byte)
	if text, isText := value.(string); isText {
		data = []byte(text)
	} else if !isBytes {
		return true
	}
	_, ok := skipWKB(data[min(prefix, len(data)):], 0)
	return ok
}

func isShallowWKT(text string) bool {
	for i, depth := 0, 0; i < len(text); i++ {
		switch text[i] {
		case '(':
			if depth++; depth > maxNesting {
				return false
			}
		case ')':
			depth = max(depth-1, 0)
		}
	}
	return true
}

// geometryReader returns the check of a function that reads a geometry, or nil for any other.
func geometryReader(name string) func(*sql.Context, any) bool {
	switch {
	case strings.HasSuffix(name, "fromwkb"):
		return func(_ *sql.Context, value any) bool { return isSoundWKB(value, 0) }
	case strings.HasPrefix(name, "st_geom") && (strings.HasSuffix(name, "fromtext") || strings.HasSuffix(name, "fromtxt")):
		return func(ctx *sql.Context, value any) bool { return isShallowWKT(text(ctx, value)) }
	}
	return nil
}
