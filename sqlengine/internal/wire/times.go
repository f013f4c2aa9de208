package wire

import (
	"bytes"
	"encoding/binary"
)

// timeFields returns the runs of digits in the text of a date or a time, and its fraction of a second in microseconds.
func timeFields(text []byte) (fields [6]uint32, micros uint32) {
	whole, fraction, _ := bytes.Cut(bytes.TrimPrefix(text, []byte("-")), []byte("."))
	at := 0
	for _, c := range whole {
		if c >= '0' && c <= '9' {
			fields[at] = 10*fields[at] + uint32(c-'0')
		} else {
			at = min(at+1, len(fields)-1)
		}
	}
	for i := range 6 {
		if micros *= 10; i < len(fraction) {
			micros += uint32(fraction[i] - '0')
		}
	}
	return fields, micros
}

// appendBinaryDate appends a DATE, DATETIME or TIMESTAMP in the shortest of the protocol's forms.
func appendBinaryDate(buf, text []byte) []byte {
	f, micros := timeFields(text)
	var size byte
	switch {
	case micros != 0:
		size = 11
	case f[3]|f[4]|f[5] != 0:
		size = 7
	case f[0]|f[1]|f[2] != 0:
		size = 4
	}
	whole := binary.LittleEndian.AppendUint16(append(buf, size), uint16(f[0]))
	whole = binary.LittleEndian.AppendUint32(append(whole, byte(f[1]), byte(f[2]), byte(f[3]), byte(f[4]), byte(f[5])), micros)
	return whole[:len(buf)+1+int(size)]
}

// appendBinaryTime does the same for a TIME.
func appendBinaryTime(buf, text []byte) []byte {
	f, micros := timeFields(text)
	var size, negative byte
	switch {
	case micros != 0:
		size = 12
	case f[0]|f[1]|f[2] != 0:
		size = 8
	}
	if text[0] == '-' {
		negative = 1
	}
	whole := binary.LittleEndian.AppendUint32(append(buf, size, negative), f[0]/24)
	whole = binary.LittleEndian.AppendUint32(append(whole, byte(f[0]%24), byte(f[1]), byte(f[2])), micros)
	return whole[:len(buf)+1+int(size)]
}
