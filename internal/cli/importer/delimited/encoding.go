package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// charset checks a file's records, and tells UTF-8 from Windows-1252 by the first that is not ASCII.
type charset struct {
	// name is set if a flag or a byte-order mark has settled the encoding.
	name string
	// converted says that a decoder has made the bytes UTF-8, with U+FFFD for those that it could not read.
	converted bool
	// utf8Line and windowsLine are the first lines seen in each encoding.
	utf8Line, windowsLine int
}

// marked has the longer byte-order marks first.
var marked = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xff\xfe\x00\x00", "utf-32le", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "utf-32be", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xef\xbb\xbf", "utf-8", unicode.UTF8},
	{"\xff\xfe", "utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", "utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// decode removes a byte-order mark, which overrides name, and converts a known encoding to UTF-8.
func decode(in *bufio.Reader, name string) (io.Reader, charset, error) {
	start := peek(in)
	for _, known := range marked {
		if bytes.HasPrefix(start, []byte(known.mark)) {
			_, _ = in.Discard(len(known.mark)) // These bytes are in the buffer.
			return convert(in, known.name, known.encoding)
		}
	}
	if name == "" {
		name = unmarkedUTF16(start)
	}
	if name == "" {
		return in, charset{}, nil
	}
	named, err := htmlindex.Get(name)
	if err != nil {
		return nil, charset{}, fmt.Errorf("--encoding %q is unknown; try utf-8, utf-16le, windows-1251 or shift_jis", name)
	}
	return convert(in, name, named)
}

func convert(in io.Reader, name string, from encoding.Encoding) (io.Reader, charset, error) {
	if from == unicode.UTF8 {
		return in, charset{name: name}, nil
	}
	return from.NewDecoder().Reader(in), charset{name: name, converted: true}, nil
}

// unmarkedUTF16 looks for the zeros that ASCII has in every other byte.
func unmarkedUTF16(start []byte) string {
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(start) / 4; {
	case zeros[1] > most:
		return "utf-16le"
	case zeros[0] > most:
		return "utf-16be"
	}
	return ""
}

// check takes a record that is not all ASCII, and reports whether it is in Windows-1252.
func (c *charset) check(record []byte, line int) (windows bool, err error) {
	const remedy = "name the file's encoding with --encoding"
	valid := utf8.Valid(record)
	switch {
	case c.converted && bytes.ContainsRune(record, utf8.RuneError), c.name != "" && !valid:
		return false, fmt.Errorf("it has bytes that are not %s; mend them, or %s", c.name, remedy)
	case c.name != "":
		return false, nil
	case valid && c.windowsLine > 0:
		return false, fmt.Errorf("it is UTF-8, but line %d is not; mend one of them, or %s", c.windowsLine, remedy)
	case valid:
		if c.utf8Line == 0 {
			c.utf8Line = line
		}
		return false, nil
	case c.utf8Line > 0:
		return false, fmt.Errorf("it is not UTF-8, but line %d is; mend one of them, or %s", c.utf8Line, remedy)
	case !looksWestern(record):
		return false, errors.New("it is neither UTF-8 nor Western text in Windows-1252; " + remedy)
	}
	if c.windowsLine == 0 {
		c.windowsLine = line
	}
	return true, nil
}

// looksWestern is false of other code pages, whose words are all beyond ASCII, and of damaged UTF-8.
func looksWestern(record []byte) bool {
	const longestRun = 3
	run := 0
	for i, c := range record {
		if run++; c < utf8.RuneSelf {
			run = 0
			continue
		}
		r, size := utf8.DecodeRune(record[i:])
		if run > longestRun || (size > 1 && r <= 0xFF) || charmap.Windows1252.DecodeByte(c) == utf8.RuneError {
			return false
		}
	}
	return true
}

func fromWindows(text []byte) []byte {
	converted := make([]byte, 0, len(text)+8)
	for _, c := range text {
		converted = utf8.AppendRune(converted, charmap.Windows1252.DecodeByte(c))
	}
	return converted
}
