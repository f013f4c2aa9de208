package kernel

// lanes has a place for each of many sources: a count that stops at 255 for each of 64, or
// a bit for each of 512. It fills one cache line.
type lanes [8]uint64

const (
	byteLanes = 64
	bitLanes  = 512
)

// multiply is for counts.
func (l *lanes) multiply(by uint64) {
	for i, word := range l {
		l[i] = 0
		for shift := 0; word>>shift != 0; shift += 8 {
			l[i] |= min(word>>shift&0xFF*by, 0xFF) << shift
		}
	}
}

// atLeast has a bit for each count that is no less than n or 128, where n is not zero.
func (l *lanes) atLeast(n uint64) (found uint64) {
	const highBits, gather = 0x8080808080808080, 0x0002040810204081
	lacking := (128 - min(n, 128)) * (highBits >> 7)
	// Most rows have none, and then even all their bits together fall short.
	if all := l[0] | l[1] | l[2] | l[3] | l[4] | l[5] | l[6] | l[7]; ((all&^highBits+lacking)|all)&highBits == 0 {
		return 0
	}
	for _, word := range l {
		found = found>>8 | ((word&^highBits+lacking)|word)&highBits*gather&^(1<<56-1)
	}
	return found
}

// addToEachPortably adds counts to the rows at some places.
func addToEachPortably(rows []lanes, places []uint32, from *lanes) {
	const highBits = 0x8080808080808080
	for _, at := range places {
		row := &rows[at]
		for i, b := range from {
			a := row[i]
			low := a&^highBits + b&^highBits
			carries := (a&b | (a|b)&low) & highBits
			row[i] = low | (a|b)&highBits | carries>>7*0xFF
		}
	}
}

// orIntoEachPortably sets bits in the rows at some places.
func orIntoEachPortably(rows []lanes, places []uint32, from *lanes) {
	for _, at := range places {
		row := &rows[at]
		for i, b := range from {
			row[i] |= b
		}
	}
}
