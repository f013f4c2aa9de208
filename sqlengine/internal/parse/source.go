package parse

import "strings"

const separators = "; \t\r\n"

// cutStatement cuts a script after its first statement, so that each statement does not have all that follows it read.
// It fails if only the grammar can tell the end: a stored program may have semicolons of its own.
func cutStatement(script string, ansiQuotes bool) (first, rest string, ok bool) {
	if !strings.Contains(script, ";") {
		return script, "", true
	}
	l := lexer{text: script, ansiQuotes: ansiQuotes}
	defines := l.peek().is("CREATE", "ALTER")
	for t := l.next(); t.kind != endOfText; t = l.next() {
		if defines && t.is("PROCEDURE", "TRIGGER", "EVENT") || l.inComment && t.is(";") {
			break
		} else if t.is(";") {
			return script[:t.start], script[t.end():], true
		}
	}
	return script, "", false
}

// openComments removes the executable comments meant for MariaDB or a later MySQL, which vitess would run.
// It removes the marks of the others, so that none ends up in a stored definition.
func openComments(text string, ansiQuotes bool) string {
	if !strings.Contains(text, "/*!") && !strings.Contains(text, "/*M!") {
		return text
	}
	l, e := lexer{text: text, ansiQuotes: ansiQuotes}, editor{original: text}
	for t := l.scan(); t.kind != endOfText; t = l.scan() {
		switch t.kind {
		case foreignComment:
			e.replaceToken(t, "/**/")
		case commentMark:
			e.replaceToken(t, strings.Repeat(" ", len(t.text)))
		}
	}
	return e.result()
}

// normalizeDefinition makes the changes to the head of a definition that are stored with it. ALTER VIEW becomes
// CREATE OR REPLACE VIEW, and DEFINER = CURRENT_USER, which means the same as no clause, is removed.
func normalizeDefinition(text string, ansiQuotes bool) string {
	l, e := lexer{text: text, ansiQuotes: ansiQuotes}, editor{original: text}
	verb := l.next()
	if !verb.is("CREATE", "ALTER") {
		return text
	}
	if verb.is("ALTER") && l.peek().is("VIEW", "ALGORITHM", "SQL") {
		e.replaceToken(verb, "CREATE OR REPLACE")
	}
	l.accept("OR", "REPLACE")
	if l.accept("ALGORITHM", "=") {
		l.next()
	}
	if start := l.peek().start; l.accept("DEFINER", "=", "CURRENT_USER") {
		l.accept("(", ")")
		e.replace(start, l.at, " ")
	}
	return e.result()
}
