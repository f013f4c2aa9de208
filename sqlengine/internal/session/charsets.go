package session

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

const (
	clientVariable     = "character_set_client"
	connectionVariable = "character_set_connection"
	resultsVariable    = "character_set_results"
	collationVariable  = "collation_connection"
)

// storedCharset returns what a variable is to say beside a stored definition, whose text is always
// utf8mb4. go-mysql-server shows the session's value, and a dump would then have the text read in that.
func (s *Session) storedCharset(variable string) (value string, differs bool) {
	switch {
	case variable == clientVariable:
		return sql.CharacterSet_utf8mb4.Name(), true
	case variable == collationVariable && s.charsets.Connection.CharacterSet() != sql.CharacterSet_utf8mb4:
		return catalog.DefaultCollation.Name(), true
	default:
		return "", false
	}
}

func showsStored(stmt ast.Statement) bool {
	show, ok := stmt.(*ast.Show)
	return ok && (strings.EqualFold(show.Type, "triggers") || strings.HasPrefix(strings.ToLower(show.Type), "create "))
}

// Charsets returns the character sets in which the client writes and reads.
func (s *Session) Charsets() charset.Settings { return s.charsets }

// GetCharacterSetResults has go-mysql-server format all values as UTF-8. It would fail
// at a character that the client's set lacks, and convert text that never reaches the client.
func (*Session) GetCharacterSetResults() sql.CharacterSetID { return sql.CharacterSet_utf8mb4 }

// literals says how the running statement's strings are bound, where that is not by the connection's collation.
type literals struct {
	collation sql.CollationID
	// set is the character set whose collations a literal may be given, if that is not utf8mb4.
	set sql.CharacterSetID
}

// GetCollation implements [sql.Session].
func (s *Session) GetCollation() sql.CollationID {
	return cmp.Or(s.literals.collation, s.charsets.Connection)
}

// GetCharacterSet implements [sql.Session].
func (s *Session) GetCharacterSet() sql.CharacterSetID {
	return cmp.Or(s.literals.set, sql.CharacterSet_utf8mb4)
}

// literalsOf chooses for a statement. The binder would apply the connection's character set to text that was never written in it.
func (s *Session) literalsOf(stmt Statement) (chosen literals) {
	set := s.charsets.Connection.CharacterSet()
	switch {
	case set == sql.CharacterSet_utf8mb4:
		return chosen
	case stmt.Text == "":
		// It is a procedure's.
		chosen.collation = catalog.DefaultCollation
	case set == sql.CharacterSet_utf8mb3 && exceedsThreeBytes(stmt):
		chosen.collation = sql.Collation_utf8mb4_general_ci
		if s.charsets.Connection == sql.Collation_utf8mb3_bin {
			chosen.collation = sql.Collation_utf8mb4_bin
		}
	}
	// Views, triggers and defaults may have a COLLATE of utf8mb4's, so another set holds only for a statement that has its own.
	if strings.Contains(strings.ToUpper(stmt.Text), "COLLATE") {
		chosen.set = set
	}
	return chosen
}

// exceedsThreeBytes reports whether a statement has a string that utf8mb3 cannot hold, such as binary data.
func exceedsThreeBytes(stmt Statement) bool {
	const lastOfThree = 0xFFFF
	exceeds := func(r rune) bool { return r > lastOfThree || r == utf8.RuneError }
	for _, value := range stmt.Bindings {
		if text, ok := value.(*ast.SQLVal); ok && bytes.ContainsFunc(text.Val, exceeds) {
			return true
		}
	}
	return strings.ContainsFunc(stmt.Text, exceeds)
}

// adoptGlobalCharsets starts a session with the server's settings, or with utf8mb4 for any that cannot be used.
func (s *Session) adoptGlobalCharsets() {
	s.charsets = charset.Settings{Client: sql.CharacterSet_utf8mb4, Connection: catalog.DefaultCollation, Results: catalog.DefaultCollation}
	ctx := sql.NewContext(context.Background(), sql.WithSession(s))
	for _, name := range []string{clientVariable, resultsVariable, collationVariable} {
		value, _ := s.GetSessionVariable(ctx, name) // The variables exist.
		if _, err := s.setCharset(ctx, name, value); err != nil {
			_, _ = s.setCharset(ctx, name, int64(catalog.DefaultCollation)) // That one can be used.
		}
	}
}

// Greet takes the collation that a client has named in its handshake. As in MySQL, an unknown one leaves the server's.
func (s *Session) Greet(ctx *sql.Context, collation sql.CollationID) error {
	if !isCollation(int64(collation)) {
		return nil
	}
	if collation.Sorter() == nil {
		// The client could not otherwise log in to choose another.
		collation = collation.CharacterSet().DefaultCollation()
	}
	for _, name := range []string{clientVariable, resultsVariable, collationVariable} {
		if _, err := s.setCharset(ctx, name, int64(collation)); err != nil {
			return err
		}
	}
	return nil
}

func isCollation(id int64) bool {
	const last = sql.Collation_utf8mb4_mn_cyrl_0900_as_cs
	return id > 0 && id <= int64(last) && sql.CollationID(id).Name() != ""
}

// setCharset sets a variable if it is one of the connection's character sets. The value is a name, or the number of a collation.
func (s *Session) setCharset(ctx *sql.Context, name string, value any) (done bool, err error) {
	if name != clientVariable && name != connectionVariable && name != resultsVariable && name != collationVariable {
		return false, nil
	}
	if value == nil && name == resultsVariable {
		s.charsets.Results = sql.Collation_Unspecified
		return true, s.BaseSession.SetSessionVariable(ctx, name, "")
	}
	collation, err := collationFor(name, value)
	if err != nil {
		return true, err
	}
	switch name {
	case connectionVariable:
		// go-mysql-server sets this after the collation, and the collation after this.
		if collation.CharacterSet() != s.charsets.Connection.CharacterSet() {
			s.charsets.Connection = collation
		}
	case clientVariable:
		s.charsets.Client = collation.CharacterSet()
	case resultsVariable:
		s.charsets.Results = collation
	default:
		s.charsets.Connection, name, err = collation, connectionVariable, s.BaseSession.SetSessionVariable(ctx, collationVariable, collation.Name())
	}
	return true, cmp.Or(err, s.BaseSession.SetSessionVariable(ctx, name, collation.CharacterSet().Name()))
}

// collationFor returns the collation that a variable's value stands for, if the variable can have it.
func collationFor(variable string, value any) (collation sql.CollationID, err error) {
	refusal := func(value string) error {
		return mysql.NewSQLError(mysql.ERWrongValueForVar, "42000", "Variable '%s' can't be set to the value of '%s'", variable, value)
	}
	id, isNumber := codec.Integer(value)
	switch text := strings.ToLower(fmt.Sprintf("%s", value)); {
	case value == nil:
		return 0, refusal("NULL")
	case isNumber && isCollation(id):
		collation = sql.CollationID(id)
	case variable == collationVariable:
		if collation, err = sql.ParseCollation("", text, false); err != nil || text == "" {
			return 0, sql.ErrCollationUnknown.New(value)
		}
	default:
		set, err := sql.ParseCharacterSet(text)
		if err != nil || text == "" {
			return 0, sql.ErrCharSetUnknown.New(value)
		}
		collation = set.DefaultCollation()
	}
	wide := []sql.CharacterSetID{sql.CharacterSet_ucs2, sql.CharacterSet_utf16, sql.CharacterSet_utf16le, sql.CharacterSet_utf32}
	switch set := collation.CharacterSet(); {
	case variable == clientVariable && slices.Contains(wide, set):
		return 0, refusal(set.Name())
	case charset.IsForeign(set) && (variable == clientVariable || variable == resultsVariable):
	case charset.IsForeign(set) && strings.HasSuffix(collation.Name(), "_ci"):
		return sql.Collation_utf8mb4_general_ci, nil
	case charset.IsForeign(set):
		return sql.Collation_utf8mb4_bin, nil
	case set.Encoder() == nil, variable == clientVariable && !charset.ExtendsASCII(set):
		return 0, sql.ErrUnsupportedFeature.New("the character set " + set.Name() + " for a connection; use utf8mb4")
	case collation.Sorter() == nil:
		return 0, sql.ErrUnsupportedFeature.New("the collation " + collation.Name())
	}
	return collation, nil
}

// expandNames replaces SET NAMES and SET CHARACTER SET with the assignments that they stand for, once it
// has checked them all. go-mysql-server's own take no DEFAULT, and leave the wrong collations.
func (s *Session) expandNames(ctx *sql.Context, engine *gms.Engine, set *ast.Set) error {
	const erCollationCharsetMismatch = 1253
	for i := 0; i < len(set.Exprs); i++ {
		names, end := set.Exprs[i].Name.EqualString("names"), i+1
		if !names && !set.Exprs[i].Name.EqualString("charset") {
			continue
		}
		_, value, _ := sql.SystemVariables.GetGlobal(clientVariable)
		if _, isDefault := set.Exprs[i].Expr.(*ast.Default); !isDefault {
			value = wordOf(set.Exprs[i].Expr)
		}
		client, err := collationFor(clientVariable, value)
		if err != nil {
			return err
		}
		connection := client
		if !names {
			connection = databaseCollation(ctx, engine)
		} else if end < len(set.Exprs) && parse.IsNamesCollation(set.Exprs[end]) {
			if connection, err = sql.ParseCollation("", strings.ToLower(wordOf(set.Exprs[end].Expr)), false); err != nil {
				return sql.ErrCollationUnknown.New(wordOf(set.Exprs[end].Expr))
			} else if connection.CharacterSet() != client.CharacterSet() {
				return mysql.NewSQLError(erCollationCharsetMismatch, "42000", "COLLATION '%s' is not valid for CHARACTER SET '%s'", connection.Name(), client.CharacterSet().Name())
			}
			client, end = connection, end+1
		}
		if connection, err = collationFor(collationVariable, int64(connection)); err != nil {
			return err
		}
		number := ast.NewIntVal(fmt.Append(nil, int(client)))
		set.Exprs = slices.Replace(set.Exprs, i, end,
			&ast.SetVarExpr{Name: ast.NewColName(clientVariable), Expr: number},
			&ast.SetVarExpr{Name: ast.NewColName(resultsVariable), Expr: number},
			&ast.SetVarExpr{Name: ast.NewColName(collationVariable), Expr: ast.NewStrVal([]byte(connection.Name()))})
	}
	return nil
}

// wordOf returns a name that may be written with any quotes or none.
func wordOf(e ast.Expr) string { return strings.Trim(ast.String(e), "'\"`") }

func databaseCollation(ctx *sql.Context, engine *gms.Engine) sql.CollationID {
	database, _ := engine.Analyzer.Catalog.Database(ctx, ctx.GetCurrentDatabase()) // There may be none.
	if collated, ok := database.(sql.CollatedDatabase); ok {
		return collated.GetCollation(ctx)
	}
	return catalog.DefaultCollation
}
