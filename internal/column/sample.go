package column

import (
	"math"
	"sync"

	"github.com/tqdb/tqdb/internal/bit"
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
	fields codec.Fields
	rows   [][]byte

	mutex   sync.Mutex
	vectors map[int]*expr.Vector
	known   map[int]frequencies
	widths  []int
}

// frequencies says how a column's rows are shared among its values.
type frequencies struct{ distinct, skew float64 }

// NewSample returns the sample of some stored rows, which are in the table's order.
func NewSample(codecs []codec.Codec, fields codec.Fields, rows [][]byte, total int, version uint64) *Sample {
	return &Sample{Total: total, Version: version, codecs: codecs, fields: fields, rows: rows, vectors: map[int]*expr.Vector{}, known: map[int]frequencies{}}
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
			if s.fields.Split(row, payloads) != nil || s.codecs[ordinal].DecodeInto(v, int32(i), payloads[ordinal]) != nil {
				v.SetNull(int32(i))
			}
		}
		s.vectors[ordinal] = v
	}
	return s.vectors[ordinal]
}

// Width returns the mean bytes of a column's payloads.
func (s *Sample) Width(ordinal int) int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.widths == nil {
		s.widths = make([]int, len(s.codecs))
		payloads := make([][]byte, len(s.codecs))
		for _, row := range s.rows {
			for i := 0; i < len(payloads) && (i > 0 || s.fields.Split(row, payloads) == nil); i++ {
				s.widths[i] += len(payloads[i])
			}
		}
	}
	return s.widths[ordinal] / max(len(s.rows), 1)
}

// Distinct estimates how many values a column has in the whole table.
func (s *Sample) Distinct(ordinal int, typ *expr.Type) float64 {
	return s.frequenciesOf(ordinal, typ).distinct
}

// Skew estimates the chance that two rows have the same value, other than NULL. It is 0 unless that is well above what equally common values would give.
func (s *Sample) Skew(ordinal int, typ *expr.Type) float64 { return s.frequenciesOf(ordinal, typ).skew }

func (s *Sample) frequenciesOf(ordinal int, typ *expr.Type) frequencies {
	const leastPairs, leastSkew = 16, 3
	v := s.Vector(ordinal, typ)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if found, ok := s.known[ordinal]; ok {
		return found
	}
	counts, pairs, n := map[string]int{}, 0, float64(len(s.rows))
	for i := range int32(len(s.rows)) {
		key := string(v.AppendKey(nil, typ, i))
		if !v.IsNull(i) {
			pairs += counts[key]
		}
		counts[key]++
	}
	found := frequencies{distinct: s.extrapolate(counts)}
	if chance := 2 * float64(pairs) / (n * (n - 1)); pairs >= leastPairs && chance*found.distinct > leastSkew {
		// The one estimate is too low for such values, and the other often too high.
		found.skew, found.distinct = chance, math.Sqrt(found.distinct*s.extrapolateSkewed(counts))
	}
	found.distinct = max(min(found.distinct, Span(v, typ, func(int32) bool { return true })), 1)
	s.known[ordinal] = found
	return found
}

// extrapolate is the estimator that Haas and Stokes call Duj1. The more values were seen only once, the more are yet unseen.
func (s *Sample) extrapolate(counts map[string]int) float64 {
	once := 0.0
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

// extrapolateSkewed is Shlosser's estimator, which takes the rare values to be as unequal as those that were sampled.
func (s *Sample) extrapolateSkewed(counts map[string]int) float64 {
	share := min(float64(len(s.rows))/float64(s.Total), 1)
	var once, missed, single float64
	for _, count := range counts {
		once += float64(bit.Of(count == 1))
		missed, single = missed+math.Pow(1-share, float64(count)), single+float64(count)*share*math.Pow(1-share, float64(count-1))
	}
	return float64(len(counts)) + once*missed/max(single, 1e-9)
}

// Span returns how many integers lie within some of a column's sampled values. It is infinite for another type.
func Span(v *expr.Vector, typ *expr.Type, counts func(i int32) bool) float64 {
	least, greatest := math.Inf(1), math.Inf(-1)
	for i := int32(0); typ.Kind == expr.Int && int(i) < v.Len(); i++ {
		if !v.IsNull(i) && counts(i) {
			least, greatest = min(least, float64(v.Int(i))), max(greatest, float64(v.Int(i)))
		}
	}
	return math.Abs(greatest-least) + 1
}
