package parse

import "strings"

// Redact returns the start of a statement, without its strings and comments: any of them
// could hold a password.
func Redact(text string) string {
	const most = 4096
	text = text[:min(len(text), most)]
	l, e := lexer{text: text}, editor{original: text}
	for t := l.scan(); t.kind != endOfText; t = l.scan() {
		switch {
		case t.kind == quotedString, t.kind == word && strings.HasPrefix(t.text, "0x"):
			e.replaceToken(t, "?")
		case t.kind >= comment:
			e.replaceToken(t, " ")
		}
	}
	return e.result()
}

// HidePasswords redacts a statement if it may set a password. The words count even in a string, which PREPARE may run.
func HidePasswords(text string) string {
	if lower := strings.ToLower(text); strings.Contains(lower, "identified") || strings.Contains(lower, "password") {
		return Redact(text)
	}
	return text
}
