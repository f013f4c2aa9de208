package parse

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// explainFailure replaces a syntax error with one that names the feature, if the text uses one of MySQL's that is left out.
func explainFailure(source string, ansiQuotes bool, err error) error {
	if feature := unsupportedFeature(lexer{text: source, ansiQuotes: ansiQuotes}); feature != "" {
		return sql.ErrUnsupportedFeature.New(feature)
	}
	return err
}

func unsupportedFeature(l lexer) string {
	switch verb := l.next(); {
	case verb.is("XA", "HANDLER", "INSTALL"):
		return strings.ToUpper(verb.text)
	case verb.is("CHECKSUM", "REPAIR") && l.accept("TABLE"):
		return strings.ToUpper(verb.text) + " TABLE"
	case verb.is("CREATE", "DROP", "ALTER") && definesFunction(l):
		return "stored functions"
	}
	for t := l.next(); t.kind != endOfText; t = l.next() {
		switch {
		case t.is("SOUNDS") && l.accept("LIKE"):
			return "SOUNDS LIKE"
		case t.is("RETURNING") && l.peek().is("CHAR", "DECIMAL", "SIGNED", "UNSIGNED", "DATE", "TIME", "DATETIME", "YEAR", "FLOAT", "DOUBLE", "JSON"):
			return "RETURNING in JSON_VALUE"
		case t.is("GET") && (l.accept("DIAGNOSTICS") || l.accept("CURRENT", "DIAGNOSTICS") || l.accept("STACKED", "DIAGNOSTICS")):
			return "GET DIAGNOSTICS"
		case t.is(":") && l.accept("="):
			return "assignment with := in an expression"
		}
	}
	return ""
}

func definesFunction(l lexer) bool {
	if l.accept("DEFINER", "=") {
		// An account is a run of tokens with no space between them.
		for l.next(); l.peek().kind != endOfText && l.peek().start == l.at; {
			l.next()
		}
	}
	return l.accept("FUNCTION")
}
