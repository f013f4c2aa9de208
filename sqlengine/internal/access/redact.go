package access

import (
	"regexp"
	"strings"
)

// quotedOrComment matches names in backticks too, so that a quote within one starts nothing.
// What is not closed runs to the end.
var quotedOrComment = regexp.MustCompile(`(?s)'(?:[^'\\]|\\.?)*'?|"(?:[^"\\]|\\.?)*"?|` + "`[^`]*`?" +
	`|/\*.*?(?:\*/|$)|(?:#|--\s)[^\n]*|\b0x[0-9a-fA-F]+`)

var mentionsPassword = regexp.MustCompile(`(?i)identified|password`)

// Redact returns the start of a statement, without its strings and comments: any of them
// could hold a password.
func Redact(text string) string {
	const most = 4096
	return quotedOrComment.ReplaceAllStringFunc(text[:min(len(text), most)], func(match string) string {
		switch {
		case match[0] == '`':
			return match
		case strings.ContainsAny(match[:1], "/#-"):
			return " "
		}
		return "?"
	})
}

// HidePasswords redacts a statement if it may set a password.
func HidePasswords(text string) string {
	if mentionsPassword.MatchString(text) {
		return Redact(text)
	}
	return text
}
