package column

import (
	"math"
	"sync"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// SampleSize is the most rows in a sample.
const SampleSize = 1024

// Sample is a table's statistics: some rows from all over it. It is safe for concurrent use.
type Sample struct {
	// Total is how many rows the table had, and Version its version.
	Total   int
	Version uint64

	codecs []codec.Codec
	rows   [][]byte

	mutex    sync.Mutex
	vectors  map[int]*expr.Vector
	distinct map[int]float64
}

// NewSample returns the sample of some stored rows, which are in the table's order.
func NewSample(codecs []codec.Codec, rows [][]byte, total int, version uint64) *Sample {
	return &Sample{Total: total, Version: version, codecs: codecs, rows: rows, vectors: map[int]*expr.Vector{}, distinct: map[int]float64{}}
}

// Len returns the number of sampled rows.
func (s *Sample) Len() int { return len(s.rows) }

// Vector returns a column of the sampled rows. A value that cannot be read is NULL.
func (s *Sample) Vector(ordinal int, typ *expr.Type) *expr.Vector {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.vectors[ordinal] == nil {
		v, payloads := new(expr.Vector), make([][]byte, ordinal+1)
		v.Reset(typ, len(s.rows))
		for i, row := range s.rows {
			if codec.SplitRow(row, payloads) != nil || s.codecs[ordinal].DecodeInto(v, int32(i), payloads[ordinal]) != nil {
				v.SetNull(int32(i))
			}
		}
		s.vectors[ordinal] = v
	}
	return s.vectors[ordinal]
}

// Distinct estimates how many values a column has in the whole table.
func (s *Sample) Distinct(ordinal int, typ *expr.Type) float64 {
	v := s.Vector(ordinal, typ)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.distinct[ordinal] == 0 {
		s.distinct[ordinal] = max(min(s.extrapolate(v, typ), span(v, typ)), 1)
	}
	return s.distinct[ordinal]
}

// extrapolate is the estimator that Haas and Stokes call Duj1. The more values were seen only once, the more are yet unseen.
func (s *Sample) extrapolate(v *expr.Vector, typ *expr.Type) float64 {
	counts, once := map[string]int{}, 0.0
	for i := range int32(len(s.rows)) {
		counts[string(v.AppendKey(nil, typ, i))]++
	}
	for _, count := range counts {
		if count == 1 {
			once++
		}
	}
	n := float64(len(s.rows))
	if len(s.rows) >= s.Total || n == 0 {
		return float64(len(counts))
	}
	return n * float64(len(counts)) / (n - once + once*n/float64(s.Total))
}

// span returns how many integers lie within a column's sampled values. It is infinite for another type.
func span(v *expr.Vector, typ *expr.Type) float64 {
	least, greatest := math.Inf(1), math.Inf(-1)
	for i := int32(0); typ.Kind == expr.Int && int(i) < v.Len(); i++ {
		if !v.IsNull(i) {
			least, greatest = min(least, float64(v.Int(i))), max(greatest, float64(v.Int(i)))
		}
	}
	return math.Abs(greatest-least) + 1
}
