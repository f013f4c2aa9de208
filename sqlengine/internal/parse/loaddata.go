package parse

import (
	"encoding/hex"
	"slices"
	"strings"
)

// FixedWidth stands for LOAD DATA's empty field terminator, which go-mysql-server would take for a tab.
const FixedWidth = "(fixed width)"

// separatorOptions are in the one order in which the grammar takes them.
var separatorOptions = [...]string{"STARTING", "TERMINATED", "ENCLOSED", "ESCAPED"}

// orderSeparators respells the options of a FIELDS or LINES clause of LOAD DATA, in order and as quoted strings.
func (r *respeller) orderSeparators(clause token) {
	var literals [len(separatorOptions)]string
	for ahead := r.lexer; ; r.lexer = ahead {
		ahead.accept("OPTIONALLY")
		name := ahead.next()
		option := slices.IndexFunc(separatorOptions[:], func(option string) bool { return name.is(option) })
		if option < 0 || !ahead.accept("BY") {
			break
		}
		literal := readSeparator(&ahead)
		if literal == "" {
			break
		} else if len(literal) == len("''") && name.is("TERMINATED") && !clause.is("LINES") {
			literal = QuoteString(FixedWidth)
		}
		literals[option] = literal
	}
	ordered := clause.text
	for option, literal := range literals {
		if literal != "" {
			ordered += " " + separatorOptions[option] + " BY " + literal
		}
	}
	r.replaceFrom(clause, ordered+" ")
}

// readSeparator reads a string or a hexadecimal literal, and returns it as a quoted string. It returns "" for anything else.
func readSeparator(l *lexer) string {
	switch t := l.next(); {
	case t.kind == quotedString:
		return t.text
	case t.is("X"):
		return hexAsString(strings.Trim(l.next().text, "'"))
	case strings.HasPrefix(strings.ToLower(t.text), "0x"):
		return hexAsString(t.text[len("0x"):])
	}
	return ""
}

// hexAsString returns the string literal with the bytes of some hexadecimal digits, or "" if they are not that.
func hexAsString(digits string) string {
	bytes, err := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits)
	if err != nil {
		return ""
	}
	return QuoteString(string(bytes))
}
