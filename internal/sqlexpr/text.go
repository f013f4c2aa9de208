package sqlexpr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// A call's text is what a table stores of a default, a generated column, a CHECK or an index, so it must parse
// back to the same call. The spellings are go-mysql-server's, so that SHOW CREATE TABLE shows what it always has.

var (
	infixOperators = strings.Fields("+ - * / div % & | ^ << >> = < <= > >= <=> xor")
	// upperCase and spaced have the functions whose name is in capitals, and whose arguments follow a comma and a space.
	upperCase = strings.Fields(`left right substring substring_index timestampdiff date time dayofweek dayofyear week weekofyear microsecond
		monthname from_unixtime now utc_timestamp binary`)
	spaced = strings.Fields(`left right substring substring_index timestampdiff week ifnull least date_format replace repeat power
		json_extract json_keys from_unixtime`)
)

// CallText returns the text of a call of an operator or a function.
func CallText(name string, args []sql.Expression) string {
	if slices.Contains(infixOperators, name) {
		return "(" + operand(args[0]) + " " + strings.Replace(name, "xor", "XOR", 1) + " " + operand(args[1]) + ")"
	}
	if text, ok := operatorText(name, args); ok {
		return text
	}
	if text, ok := keywordText(name, args); ok {
		return text
	}
	separator := ","
	if slices.Contains(spaced, name) {
		separator = ", "
	}
	if slices.Contains(upperCase, name) {
		name = strings.ToUpper(name)
	}
	return name + "(" + list(args, separator) + ")"
}

func operatorText(name string, args []sql.Expression) (_ string, ok bool) {
	switch name {
	case Truth, Average, Introducer, conversionName:
		return textOf(args[0]), true
	case "negate":
		if text := operand(args[0]); text[0] != '-' {
			return "-" + text, true
		}
		return "-(" + textOf(args[0]) + ")", true
	case "~":
		return "~(" + textOf(args[0]) + ")", true
	case "is null", "is true", "is false":
		return textOf(args[0]) + " " + strings.ToUpper(name), true
	case "between":
		return "(" + operand(args[0]) + " BETWEEN " + operand(args[1]) + " AND " + operand(args[2]) + ")", true
	case "in":
		return "(" + operand(args[0]) + " IN (" + list(args[1:], ", ") + "))", true
	case "like":
		if len(args) > 2 {
			return operand(args[0]) + " LIKE " + operand(args[1]) + " ESCAPE " + textOf(args[2]), true
		}
		return operand(args[0]) + " LIKE " + operand(args[1]), true
	case "collate":
		return operand(args[0]) + " COLLATE " + word(args[1]), true
	case "case":
		return "CASE " + armsText(args), true
	case "case of":
		return "CASE " + textOf(args[0]) + armsText(args[1:]), true
	}
	return "", false
}

// keywordText is for the functions that have keywords among their arguments.
func keywordText(name string, args []sql.Expression) (_ string, ok bool) {
	switch last := len(args) - 1; {
	case name == "cast":
		return "convert(" + textOf(args[0]) + ", " + castTarget(args) + ")", true
	case name == "convert using":
		return "CONVERT(" + textOf(args[0]) + " USING " + word(args[1]) + ")", true
	case name == "char using":
		return "char(" + list(args[:last], ", ") + " USING " + word(args[last]) + ")", true
	case name == "trim" && last == 2:
		return "trim(" + word(args[2]) + " " + textOf(args[1]) + " from " + textOf(args[0]) + ")", true
	case name == "extract" && last == 1:
		return "extract(" + word(args[0]) + " from " + textOf(args[1]) + ")", true
	case name == "get_format" && last == 1:
		return "get_format(" + word(args[0]) + ", " + textOf(args[1]) + ")", true
	case (name == "date_add" || name == "date_sub") && last == 2:
		return name + "(" + textOf(args[0]) + "," + intervalText(args) + ")", true
	case strings.HasSuffix(name, " literal"):
		return strings.ToUpper(strings.TrimSuffix(name, "literal")) + textOf(args[0]), true
	}
	return "", false
}

func intervalText(args []sql.Expression) string {
	return "INTERVAL " + operand(args[1]) + " " + word(args[2])
}

func intervalOperatorText(name string, args []sql.Expression) string {
	if name == "date_sub" {
		return "(" + operand(args[0]) + " - " + intervalText(args) + ")"
	}
	return "(" + operand(args[0]) + " + " + intervalText(args) + ")"
}

func armsText(args []sql.Expression) string {
	var text strings.Builder
	for ; len(args) > 1; args = args[2:] {
		text.WriteString(" WHEN " + textOf(args[0]) + " THEN " + textOf(args[1]))
	}
	if len(args) > 0 {
		text.WriteString(" ELSE " + textOf(args[0]))
	}
	return text.String() + " END"
}

func castTarget(args []sql.Expression) string {
	target, length, scale, charset := word(args[1]), word(args[2]), word(args[3]), word(args[4])
	if scale != "-1" {
		target += "(" + length + "," + scale + ")"
	} else if length != "-1" {
		target += "(" + length + ")"
	}
	if charset != "" {
		target += " character set " + charset
	}
	return target
}

// word returns a literal that stands for a keyword or a name.
func word(e sql.Expression) string {
	if literal, ok := e.(*expression.Literal); ok {
		return fmt.Sprint(literal.Val)
	}
	return e.String()
}

func list(args []sql.Expression, separator string) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = textOf(arg)
	}
	return strings.Join(texts, separator)
}

// textOf keeps the types of literals whose own text would lose them.
func textOf(e sql.Expression) string {
	switch e := e.(type) {
	case expression.Tuple:
		return "(" + list(e, ", ") + ")"
	case *expression.Literal:
		switch value := e.Val.(type) {
		case float64:
			text := strconv.FormatFloat(value, 'g', -1, 64)
			if !strings.Contains(text, "e") {
				text += "e0"
			}
			return text
		case []byte:
			if e.Typ != types.LongBlob {
				return fmt.Sprintf("_binary x'%X'", value)
			} else if len(value) == 0 {
				return "x''"
			}
		}
	}
	return e.String()
}

// operand puts parentheses around the operators whose text has none of its own.
func operand(e sql.Expression) string {
	switch name, args := Operation(e); name {
	case Truth:
		return operand(args[0])
	case "is null", "is true", "is false", "like":
		return "(" + e.String() + ")"
	}
	return textOf(e)
}
