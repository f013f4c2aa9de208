package expr

// Random is the sequence that MySQL's RAND gives for a seed.
type Random struct {
	first, second uint64
}

const randomModulus = 1<<30 - 1

// NewRandom starts a sequence. Only the low 32 bits of the seed count.
func NewRandom(seed int64) *Random {
	low := uint32(seed)
	return &Random{uint64(low*0x10001+55555555) % randomModulus, uint64(low*0x10000001) % randomModulus}
}

// Next returns a number from 0 up to 1.
func (r *Random) Next() float64 {
	r.first = (3*r.first + r.second) % randomModulus
	r.second = (r.first + r.second + 33) % randomModulus
	return float64(r.first) / randomModulus
}
