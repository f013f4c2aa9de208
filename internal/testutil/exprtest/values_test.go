package exprtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// class is the kind of value that an operator expects or gives. Its letter stands for it in a pattern.
type class byte

const (
	integer  class = 'i'
	number   class = 'n' // An integer will do too.
	text     class = 's'
	binary   class = 'y'
	date     class = 'd' // With or without a time of day.
	duration class = 't'
	document class = 'j'
	truth    class = 'b'
)

// anyClass is drawn from where every class will do. The common ones are repeated.
var anyClass = []class{integer, integer, integer, number, number, number, text, text, text, date, date, duration, binary, document, truth}

// list splits values that are written with bars between them.
func list(values string) []string {
	items := strings.Split(values, " |")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

type column struct {
	name, definition string
	class            class
	// values are literals that the column holds exactly.
	values []string
}

var columns = []column{
	{"i8", "TINYINT", integer, list("0 | 1 | -1 | 2 | 7 | 127 | -128")},
	{"u8", "TINYINT UNSIGNED", integer, list("0 | 1 | 2 | 24 | 128 | 255")},
	{"i16", "SMALLINT", integer, list("0 | 3 | -3 | 2024 | 32767 | -32768")},
	{"i24", "MEDIUMINT", integer, list("0 | 10 | -7 | 103000 | 8388607 | -8388608")},
	{"i32", "INT", integer, list("0 | 1 | -1 | 2 | 3 | 10 | -42 | 100 | 20240229 | 2147483647 | -2147483648")},
	{"u32", "INT UNSIGNED", integer, list("0 | 1 | 2 | 10 | 1710054000 | 2147483648 | 4294967295")},
	{"i64", "BIGINT", integer, list(`0 | 1 | -1 | 5 | 9007199254740991 | 9007199254740992 | 9007199254740993 | -9007199254740993 |
		1234567890123456789 | 1234567890123456790 | 9223372036854775806 | 9223372036854775807 | -9223372036854775808`)},
	{"u64", "BIGINT UNSIGNED", integer, list(`0 | 1 | 3 | 9007199254740992 | 9007199254740993 | 1234567890123456789 | 1234567890123456790 |
		9223372036854775807 | 9223372036854775808 | 9223372036854775809 | 18446744073709551614 | 18446744073709551615`)},
	{"i32nn", "INT NOT NULL DEFAULT 7", integer, list("0 | 1 | 2 | -5 | 12 | 1000")},
	{"yr", "YEAR", integer, list("0 | 1901 | 1970 | 2000 | 2024 | 2155")},
	{"bit1", "BIT(1)", truth, list("0 | 1")},
	{"bit12", "BIT(12)", integer, list("0 | 1 | 5 | 65 | 4095")},
	{"flag", "BOOLEAN", truth, list("0 | 1 | 1 | 2")},

	{"dec5_2", "DECIMAL(5,2)", number, list("0.00 | 1.00 | 0.50 | -0.50 | 1.25 | 2.50 | -2.55 | 19.99 | 999.99 | -999.99")},
	{"dec18_6", "DECIMAL(18,6)", number, list("0.000000 | 0.000001 | 0.333333 | 1.500000 | -7.125000 | 1700000000.123456 | 999999999999.999999")},
	{"dec20_0", "DECIMAL(20,0)", number, list("0 | 3 | -10 | 9007199254740993 | 9223372036854775808 | -9223372036854775809 | 18446744073709551616")},
	{"dec65_30", "DECIMAL(65,30)", number, list(`0 | 1 | -2.5 | 0.000000000000000000000000000001 | 3.141592653589793238462643383279 |
		12345678901234567890123456789012345.5`)},
	{"flt", "FLOAT", number, list("0 | 1 | -1.5 | 0.1 | 2.5 | 1.2345678 | 16777216 | 1e30")},
	{"dbl", "DOUBLE", number, list(`0e0 | 1e0 | -1e0 | 0.1e0 | 0.5e0 | 2.5e0 | -3.5e0 | 123.456e0 | 1e-7 | 1e15 | 9007199254740992e0 |
		9223372036854775808e0 | 1e100 | -1.7e308`)},

	{"ch", "CHAR(5)", text, list("'' | 'a' | 'A' | 'ab' | 'é' | '1' | '10' | 'abcde'")},
	{"vc", "VARCHAR(40)", text, list(`'' | ' ' | 'a' | 'A' | 'a ' | ' a' | 'abc' | 'ABC' | 'é' | 'e' | 'Straße' | '日本語' | 'a😀' | 'a,b,c' |
		'a%' | 'a_c' | 'it''s' | 'Hello World' | '0' | '12abc'`)},
	{"vcnum", "VARCHAR(40)", text, list(`'' | '0' | '1' | '-1' | '007' | '1.5' | '2.50' | ' 3' | '1e3' | '12abc' | 'abc' | '9007199254740993' |
		'1234567890123456789' | '9223372036854775808'`)},
	{"vcdate", "VARCHAR(40)", date, list(`'' | 'abc' | '2024-02-29' | '2023-02-29' | '2024-02-29 10:20:30' | '2024-12-31 23:59:59.999999' |
		'20240229' | '2024-3-1' | '0000-00-00' | '2024-01-31'`)},
	{"vcbin", "VARCHAR(10) COLLATE utf8mb4_bin", text, list("'' | 'a' | 'A' | 'a ' | 'abc' | 'é' | 'B'")},
	{"vclatin", "VARCHAR(10) CHARACTER SET latin1", text, list("'' | 'a' | 'A' | 'abc' | 'é' | '1'")},
	{"vcnn", "VARCHAR(5) NOT NULL DEFAULT 'd'", text, list("'' | 'a' | 'b' | 'abc' | '2'")},
	{"txt", "TEXT", text, list(`'' | 'a' | 'abc' | 'The quick brown fox' | 'a.b.c' | '1.5' | '{"a": 1}'`)},
	{"enm", "ENUM('new','archived','a','2','')", text, list("'new' | 'archived' | 'a' | '2' | ''")},
	{"st", "SET('b','a','c')", text, list("'' | 'a' | 'b' | 'b,a' | 'a,c' | 'b,a,c'")},

	{"bin3", "BINARY(3)", binary, list(`'abc' | 'ABC' | 'a\0\0' | '123' | x'000000' | x'FFFE00'`)},
	{"vbin", "VARBINARY(10)", binary, list("'' | 'a' | 'A' | 'a ' | 'abc' | '1' | x'00' | x'C3A9' | x'FF'")},
	{"blb", "BLOB", binary, list("'' | 'a' | 'abc' | '12' | x'00FF'")},

	{"dt", "DATE", date, list(`'2024-02-29' | '2024-01-31' | '2024-03-10' | '2023-12-31' | '2024-12-30' | '2021-01-03' | '2000-01-01' |
		'1969-12-31' | '1000-01-01' | '0999-06-15' | '9999-12-31' | '0000-00-00'`)},
	{"dtnn", "DATE NOT NULL DEFAULT '2000-01-01'", date, list("'2024-02-29' | '2024-03-01' | '2023-02-28' | '1999-12-31'")},
	{"dtm", "DATETIME", date, list(`'2024-02-29 00:00:00' | '2024-02-29 10:20:30' | '2024-03-10 02:30:00' | '2024-03-10 07:00:00' |
		'2024-11-03 01:30:00' | '2024-03-31 01:30:00' | '1970-01-01 00:00:00' | '2038-01-19 03:14:08' | '9999-12-31 23:59:59' |
		'0000-00-00 00:00:00'`)},
	{"dtm3", "DATETIME(3)", date, list("'2024-02-29 10:20:30.000' | '2024-02-29 10:20:30.500' | '2024-05-01 10:00:00.747' | '2023-12-31 23:59:59.999'")},
	{"dtm6", "DATETIME(6)", date, list(`'2024-02-29 00:00:00.000000' | '2024-02-29 10:20:30.000001' | '2024-01-31 12:00:00.499999' |
		'2024-11-03 05:59:59.500000' | '2024-12-31 23:59:59.999999' | '1000-01-01 00:00:00.123456'`)},
	{"ts", "TIMESTAMP NULL", date, list("'2024-02-29 10:20:30' | '2024-03-10 03:00:00' | '2024-11-03 01:30:00' | '1970-01-02 00:00:00' | '2038-01-18 00:00:00'")},
	{"tm", "TIME", duration, list("'00:00:00' | '00:00:01' | '10:20:30' | '23:59:59' | '24:00:00' | '-01:30:00' | '100:00:00' | '838:59:59' | '-838:59:59'")},
	{"tm6", "TIME(6)", duration, list("'00:00:00.000000' | '10:20:30.500000' | '11:15:00.000250' | '23:59:59.999999' | '-00:00:00.500000'")},

	{"js", "JSON", document, documents},
}

var documents = list(`'{}' | '[]' | 'null' | 'true' | '1' | '1.5' | '"a"' | '"12"' | '9007199254740993' | '18446744073709551615' | '[1, 2, 3]' |
	'[1, "a", null, [2, 3], {"a": 4}]' | '{"a": 1, "b": "x"}' | '{"a": null}' | '{"a": "2024-02-29", "b": 2.5}' |
	'{"a": {"b": [1, 2]}, "b": [], "c d": "é"}' | '{"b": [{"a": 1}, {"a": "A"}], "aa": true}'`)

// literals has the constants of each class. Text stands for dates, times and documents too, as users write them.
var literals = map[class][]string{
	integer: list(`0 | 0 | 1 | 1 | 1 | 2 | 2 | 3 | 5 | 7 | 10 | 24 | 100 | -1 | -1 | -2 | -42 | 127 | 128 | 255 | 256 | 2024 | 65536 | 2147483647 |
		2147483648 | -2147483649 | 4294967296 | 9007199254740991 | 9007199254740992 | 9007199254740993 | -9007199254740993 |
		1234567890123456789 | 9223372036854775807 | 9223372036854775808 | -9223372036854775808 | 18446744073709551615`),
	number: list(`0.0 | 0.1 | 0.5 | -0.5 | 1.0 | 1.5 | 2.5 | -2.5 | 2.50 | 1.005 | 0.05 | 19.99 | 99.995 | 999.995 | 1234.5678 | 0.000001 |
		0.333333333333333333 | 9007199254740992.5 | 9223372036854775807.5 | 18446744073709551616 | -9223372036854775809 |
		99999999999999999999999999999999999999.99 | 0e0 | 1e0 | 0.1e0 | 0.5e0 | 2.5e0 | -3.5e0 | 1e3 | 1e-7 | 1e15 | 1e19 |
		9007199254740993e0 | 1e100 | 1.7e308`),
	text: list(`'' | '' | ' ' | 'a' | 'a' | 'A' | 'b' | 'a ' | ' a ' | 'ab' | 'abc' | 'ABC' | 'é' | 'e' | 'Straße' | '日本語' | 'a😀' | ',' | 'a,b,c' |
		'new' | 'archived' | 'it''s' | 'a\\b' | 'Hello World' | '0' | '1' | '2' | '-1' | '10' | '1.5' | ' 3' | '1e3' | '1e400' | '12abc' |
		'9007199254740993' | '1234567890123456789' | '18446744073709551616'`),
	binary: list(`x'' | x'61' | x'41' | x'616263' | x'31' | x'00' | x'FF' | 0xC3A9 | b'101' | _binary 'a' | _binary 'ABC' | _binary '12'`),
	date: list(`DATE '2024-02-29' | DATE '2024-01-31' | DATE '2024-12-30' | DATE '9999-12-31' | TIMESTAMP '2024-02-29 10:20:30' |
		TIMESTAMP '2024-02-29 10:20:30.5' | TIMESTAMP '2024-12-31 23:59:59.999999' | '2024-02-29' | '2024-02-29' | '2024-01-31' | '2024-03-01' |
		'2023-12-31' | '2021-01-03' | '2000-01-01' | '1969-12-31' | '0001-01-01' | '9999-12-31 23:59:59' | '2024-02-29 00:00:00' |
		'2024-02-29 10:20:30' | '2024-02-29 10:20:30.5' | '2024-05-01 10:00:00.747' | '2024-12-31 23:59:59.9999995' | '2024-03-10 02:30:00' |
		'2024-03-10 07:00:00' | '2024-11-03 01:30:00' | '2024-11-03 05:30:00' | '2024-03-31 01:30:00' | '2024-02-29T10:20:30' |
		'2024-02-03 04:05:06+02:00' | '2024-2-3' | '24-02-03' | '2024/02/03' | '20240229' | 20240229 | 20240229102030 | '2024-02-30' |
		'2023-02-29' | '2024-13-01' | '2024-00-10' | '0000-00-00' | '2024-02-29 25:00:00'`),
	duration: list(`TIME '10:20:30' | TIME '00:00:00' | TIME '23:59:59.5' | TIME '-01:30:00' | TIME '838:59:59' | '10:20:30' | '00:00:01' | '10:20' |
		'23:59:59.999999' | '11:15:00.000250' | '24:00:00' | '-01:30:00' | '100:00:00' | '1 02:00:00' | '839:00:00' | '10:61:00' | 103000`),
	document: documents,
	truth:    list("TRUE | FALSE | 1 | 0"),
}

const (
	// rowCount is the size of the table "t", and of "target", which assignments write to.
	rowCount = 240
	// filteredRows is the size of the tables "plain" and "keyed", which filters and joins read whole.
	filteredRows = 20
)

// dataset has the literal in each column of each row. The row at index i has the id i+1.
type dataset []map[string]string

// newDataset deals each column's values and a NULL to the rows, in a new order each time that they run out.
func newDataset(seed uint64) dataset {
	r := rand.New(rand.NewPCG(seed, 0))
	rows := make(dataset, rowCount)
	for i := range rows {
		rows[i] = map[string]string{}
	}
	for _, c := range columns {
		var deck []string
		for _, row := range rows {
			if len(deck) == 0 {
				if deck = slices.Clone(c.values); !strings.Contains(c.definition, "NOT NULL") {
					deck = append(deck, "NULL")
				}
				r.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
			}
			row[c.name], deck = deck[0], deck[1:]
		}
	}
	return rows
}

// statements makes the tables. All but "ids" have every column, and the same values under the same id.
func (d dataset) statements() []string {
	var definitions, keys string
	for _, c := range columns {
		definitions += ", " + c.name + " " + c.definition
		switch c.definition {
		case "JSON":
		case "TEXT", "BLOB":
			keys += ", KEY (" + c.name + "(4))"
		default:
			keys += ", KEY (" + c.name + ")"
		}
	}
	rows, ids := make([]string, len(d)), make([]string, len(d))
	for i, row := range d {
		rows[i] = fmt.Sprint("(", i+1)
		for _, c := range columns {
			rows[i] += ", " + row[c.name]
		}
		rows[i] += ")"
		ids[i] = fmt.Sprintf("(%d, %d)", i+1, i/3)
	}
	statements := []string{"CREATE TABLE ids (k INT PRIMARY KEY, grp INT)", "INSERT INTO ids VALUES " + strings.Join(ids, ", ")}
	table := func(name, keys string, size int) {
		statements = append(statements, "CREATE TABLE "+name+" (id INT PRIMARY KEY"+definitions+keys+")",
			"INSERT INTO "+name+" VALUES "+strings.Join(rows[:size], ", "))
	}
	table("t", "", rowCount)
	table("target", "", rowCount)
	table("plain", "", filteredRows)
	table("keyed", keys, filteredRows)
	return statements
}
