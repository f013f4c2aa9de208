package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"
)

var (
	errDocSyntax  = condition{3140, "22032", `Invalid JSON text: "%s" at position %d.`}
	errDocText    = condition{3141, "22032", `Invalid JSON text in argument %d to function %s: "%s" at position %d.`}
	errDocTooDeep = condition{3157, "22032", "The JSON document exceeds the maximum depth."}
)

// docFault says why and where text is not JSON. Its reason is in MySQL's words, or empty if there is no fault.
type docFault struct {
	reason string
	at     int
}

const (
	faultTooDeep  = "The JSON document exceeds the maximum depth."
	faultNoValue  = "Invalid value."
	faultEncoding = "Invalid encoding in string."
)

// inArgument returns the error for a function's argument at some position from 0.
func (f docFault) inArgument(name string, k int) error {
	switch f.reason {
	case "":
		return nil
	case faultTooDeep:
		return errDocTooDeep.with()
	}
	return errDocText.with(k+1, name, f.reason, f.at)
}

// err returns the error for text that is no function's argument.
func (f docFault) err() error {
	if f.reason == "" || f.reason == faultTooDeep {
		return f.inArgument("", 0)
	}
	return errDocSyntax.with(f.reason, f.at)
}

// ParseDoc reads JSON text.
func ParseDoc(text string) (*Doc, error) {
	d, fault := parseDoc(text)
	return d, fault.err()
}

// docParser reads JSON text. It makes one allocation for each array or object, and one for each string that has escapes.
type docParser struct {
	text  string
	at    int
	fault docFault
	// isStored says that the text is from a table, and may have tagged scalars.
	isStored bool
	// pending has the items so far of the arrays and objects that are open.
	pending []docItem
}

var idleDocParsers = sync.Pool{New: func() any { return new(docParser) }}

// parseDoc returns nil if there is a fault.
func parseDoc(text string) (*Doc, docFault) { return parseDocAs(text, false) }

func parseDocAs(text string, isStored bool) (*Doc, docFault) {
	p, nesting := idleDocParsers.Get().(*docParser), maxDocNesting
	if p.text, p.isStored = text, isStored; isStored {
		nesting = maxStoredNesting
	}
	if p.skipSpace() == 0 {
		p.fail("The document is empty.", p.at)
	}
	d := p.value(nesting)
	if p.skipSpace() != 0 {
		p.fail("The document root must not be followed by other values.", p.at)
	}
	fault := p.fault
	if *p = (docParser{pending: p.pending}); cap(p.pending) <= BatchSize {
		idleDocParsers.Put(p)
	}
	if fault.reason != "" {
		return nil, fault
	}
	return &d, fault
}

// fail keeps the first fault, and skips the rest of the text so that every loop ends.
func (p *docParser) fail(reason string, at int) {
	if p.fault.reason == "" {
		p.fault = docFault{reason, at}
	}
	p.at = len(p.text)
}

// peek returns the next byte, or 0 at the end. MySQL too takes a zero byte for the end.
func (p *docParser) peek() byte {
	if p.at < len(p.text) {
		return p.text[p.at]
	}
	return 0
}

// skipSpace returns the next byte that is not a space.
func (p *docParser) skipSpace() byte {
	for ; ; p.at++ {
		if c := p.peek(); c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
}

// accept skips spaces, and then a byte if it is the next.
func (p *docParser) accept(c byte) bool {
	if p.skipSpace() != c {
		return false
	}
	p.at++
	return true
}

// value reads a value that may have so many levels of nesting.
func (p *docParser) value(nesting int) Doc {
	switch p.skipSpace() {
	case '"':
		return stringDoc(p.quoted())
	case '[':
		return containerDoc(docArray, p.items(nesting, ']'))
	case '{':
		return objectDoc(p.items(nesting, '}'))
	case 'n':
		return p.word("null", Doc{})
	case 't':
		return p.word("true", Doc{kind: docBoolean, bits: 1})
	case 'f':
		return p.word("false", Doc{kind: docBoolean})
	}
	if c := p.peek(); p.isStored && c >= 'A' && c <= 'Z' {
		return p.tagged()
	}
	return p.number()
}

func (p *docParser) word(word string, meaning Doc) Doc {
	for i := range len(word) {
		if p.peek() != word[i] {
			p.fail(faultNoValue, p.at)
			break
		}
		p.at++
	}
	return meaning
}

func (p *docParser) items(nesting int, closer byte) []docItem {
	if p.at++; nesting == 0 {
		p.fail(faultTooDeep, p.at)
		return nil
	} else if p.accept(closer) {
		return nil
	}
	first := len(p.pending)
	for more := true; more; more = p.accept(',') {
		var item docItem
		if closer == '}' {
			item.key = p.key()
		}
		item.Doc = p.value(nesting - 1)
		p.pending = append(p.pending, item)
	}
	switch {
	case p.accept(closer):
	case closer == ']':
		p.fail("Missing a comma or ']' after an array element.", p.at)
	default:
		p.fail("Missing a comma or '}' after an object member.", p.at)
	}
	items := slices.Clone(p.pending[first:])
	p.pending = slices.Delete(p.pending, first, len(p.pending))
	return items
}

func (p *docParser) key() string {
	if p.skipSpace() != '"' {
		p.fail("Missing a name for object member.", p.at)
		return ""
	}
	key := p.quoted()
	if !p.accept(':') {
		p.fail("Missing a colon after a name of object member.", p.at)
	}
	return key
}

// quoted reads the string whose opening quote is next.
func (p *docParser) quoted() string {
	var unescaped []byte
	p.at++
	for start := p.at; ; {
		at := p.at
		for at < len(p.text) && p.text[at] < utf8.RuneSelf && !needsDocEscape(p.text[at]) {
			at++
		}
		switch p.at = at; p.peek() {
		case '"':
			if p.at++; unescaped == nil {
				return p.text[start:at]
			}
			return string(append(unescaped, p.text[start:at]...))
		case '\\':
			unescaped = utf8.AppendRune(append(unescaped, p.text[start:at]...), p.escape())
			start = p.at
		case 0:
			p.fail("Missing a closing quotation mark in string.", at)
			return ""
		default:
			_, size := utf8.DecodeRuneInString(p.text[at:])
			if p.at += size; size == 1 {
				p.fail(faultEncoding, at)
			}
		}
	}
}

// escape reads the character whose backslash is next.
func (p *docParser) escape() rune {
	start := p.at
	p.at++
	if i := strings.IndexByte(docEscapeLetters, p.peek()); i >= 0 {
		p.at++
		return rune(docEscapedBytes[i])
	} else if p.peek() != 'u' {
		p.fail("Invalid escape character in string.", start)
		return 0
	}
	char := p.codeUnit(start)
	if !utf16.IsSurrogate(char) {
		return char
	}
	var low rune
	if strings.HasPrefix(p.text[p.at:], `\u`) {
		p.at++
		low = p.codeUnit(start)
	}
	if char = utf16.DecodeRune(char, low); char == utf8.RuneError {
		p.fail("The surrogate pair in string is invalid.", start)
	}
	return char
}

// codeUnit reads a 'u' and four hexadecimal digits.
func (p *docParser) codeUnit(escapeStart int) rune {
	if end := p.at + len("u0000"); end <= len(p.text) {
		if unit, err := strconv.ParseUint(p.text[p.at+1:end], 16, 16); err == nil {
			p.at = end
			return rune(unit)
		}
	}
	p.fail(`Incorrect hex digit after \u escape in string.`, escapeStart)
	return 0
}

func (p *docParser) digits(reasonIfNone string) {
	if !isDigit(p.peek()) {
		p.fail(reasonIfNone, p.at)
	}
	p.at = skipDigits(p.text, p.at)
}

func (p *docParser) number() Doc {
	start, negative := p.at, p.peek() == '-'
	if negative {
		p.at++
	}
	if p.peek() == '0' {
		p.at++
	} else {
		p.digits(faultNoValue)
	}
	wholeEnd := p.at
	if p.peek() == '.' {
		p.at++
		p.digits("Miss fraction part in number.")
	}
	if p.peek()|0x20 == 'e' {
		p.at = skipSign(p.text, p.at+1)
		p.digits("Miss exponent in number.")
	}
	number := p.text[start:p.at]
	if p.at == wholeEnd {
		// MySQL takes an integer for unsigned once it needs more than 32 bits.
		if n, _, clean := parseInt(number); clean && (negative || uint64(n) <= math.MaxUint32) {
			return Doc{kind: docInt, bits: n}
		} else if clean {
			return Doc{kind: docUnsigned, bits: n}
		}
	}
	f, err := strconv.ParseFloat(number, 64)
	if err != nil {
		p.fail("Number too big to be stored in double.", start)
	}
	return doubleDoc(f)
}
