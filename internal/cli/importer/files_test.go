package importer_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tqdb/tqdb/internal/cli/client"
)

const (
	header = "id,name,born,price,zip,note\n"
	body   = "1,José,1990-03-25,1234.50,01234,\"a, \"\"b\"\"\nc\"\n2,Ann Lee,1985-11-02,-0.75,90210,\n"
	clean  = header + body
)

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func encode(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func zipped(t *testing.T, text string) string {
	var buf bytes.Buffer
	w := gzip.NewWriter(&buf)
	_, err := w.Write([]byte(text))
	require.NoError(t, errors.Join(err, w.Close()))
	return buf.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const want = "id BIGINT, name text, born DATE, price DECIMAL(18,2), zip text, note text\n" + body
	bothWays(t, func(d destination) { require.Equal(d, want, d.table(clean, options{})) })
	d := server(t)
	for name, file := range map[string]string{
		"gzip":              zipped(t, clean),
		"byte-order mark":   "\uFEFF" + clean,
		"UTF-16":            encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"unmarked UTF-16":   encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":      encode(t, charmap.Windows1252, clean),
		"separate accents":  edit("é", "e\u0301"),
		"CRLF":              edit("\n", "\r\n"),
		"CR":                edit("\nc", "\nc", "\n", "\r"),
		"no last line end":  strings.TrimSuffix(clean, "\n"),
		"tabs":              edit("a, ", "a, ", ",", "\t"),
		"bars":              edit("a, ", "a, ", ",", "|"),
		"decimal commas":    edit("a, ", "a, ", "1234.50", "1.234,50", ".", ",", ",", ";"),
		"sep line":          "sep=;\n" + edit("a, ", "a, ", ",", ";"),
		"thousands":         edit("1234.50", `"1,234.50"`),
		"exponents":         edit("1234.50", "1.23450E+03"),
		"spaces":            edit("a, ", "a, ", ",", " , "),
		"header spelling":   " ID , Name,BORN,Price ,zip,NOTE\n" + body,
		"title":             "Members, by id\n\n" + clean,
		"joined files":      "\uFEFF" + edit("\n2,", "\n\uFEFF"+header+"2,"),
		"underlined":        header + "--,----,----,-----,---,----\n" + body,
		"weekdays":          edit("1990-03-25", `"Sunday, March 25th, 1990"`, "1985-11-02", "Sat 2nd Nov 1985"),
		"brackets":          edit("-0.75", "(0.75)"),
		"minus last":        edit("-0.75", "0.75-"),
		"padded title":      "Members,,,,,\n,,,,,\n" + clean,
		"export details":    "Exported:,2024-01-01\nBy:,me\n" + clean,
		"comments":          "# Made by hand, with \"care\n" + clean + "#end\n",
		"empty rows":        edit("\n2,", "\n\n,,,,,\n  \n2,") + ",,,,,\n\n",
		"last delimiter":    edit("note\n", "note,\n", "c\"\n", "c\",\n", "90210,", "90210,,"),
		"day first":         edit("1990-03-25", "25/03/1990", "1985-11-02", "02/11/1985"),
		"month first":       edit("1990-03-25", "3/25/1990", "1985-11-02", "11/2/1985"),
		"dotted dates":      edit("1990-03-25", "25.03.1990", "1985-11-02", "02.11.1985"),
		"named months":      edit("1990-03-25", "25 Mar 1990", "1985-11-02", `"November 2, 1985"`),
		"whole with points": edit("\n1,", "\n1.0,", "\n2,", "\n2.0,"),
		"all quoted": `"id","name","born","price","zip","note"` + "\n" + `"1","José","1990-03-25","1234.50","01234","a, ""b""` + "\nc\"\n" +
			`"2","Ann Lee","1985-11-02","-0.75","90210",""`,
	} {
		assert.Equal(t, want, d.table(file, options{}), name)
	}
	assert.Equal(t, want, d.table(body, options{Columns: strings.Split(strings.TrimSpace(header), ",")}))
}

func TestLayouts(t *testing.T) {
	const edges = "c1 BIGINT, c2 BIGINT\n1,2\n3,4\n"
	d := server(t)
	for file, want := range map[string]string{
		"# Directed graph, 4 nodes\n# From\tTo\n1\t2\n#\tgap\n3\t4\n": edges,
		"% sym\n 1  2\n#note\n3\t4 # last\n":                          edges,
		"1,2,\n3,4,\n":                                                edges,
		"Graph\n\n1 2\n3 4\n":                                         edges,
		"1,5;2,5\n3,5;4,5\n":                                          "c1 DECIMAL(18,1), c2 DECIMAL(18,1)\n1.5,2.5\n3.5,4.5\n",
		"src dst\nann bob\n":                                          "src text, dst text\nann,bob\n",
		"ann bob\ncy dee\n":                                           "c1 text, c2 text\nann,bob\ncy,dee\n",
		"u1,p7\nu2,p9\n":                                              "c1 text, c2 text\nu1,p7\nu2,p9\n",
		"name,city\nAnn,Rome\n":                                       "name text, city text\nAnn,Rome\n",
		"Name,Town\nAnn,Rome\n":                                       "name text, town text\nAnn,Rome\n",
		"who,town\nAnn,Rome\n":                                        "who text, town text\nAnn,Rome\n",
		"People\nname,city\nAnn,Rome\n":                               "name text, city text\nAnn,Rome\n",
		"name,tags\nAnn,a;b\nBob,c;d\n":                               "name text, tags text\nAnn,a;b\nBob,c;d\n",
		"name\nAnn Lee\nBob\nLee, Cy\nDee\nEd\n":                      "name text\nAnn Lee\nBob\n\"Lee, Cy\"\nDee\nEd\n",
		"name\nAnn Lee\nBob Ray\nCy Dee\n":                            "name text\nAnn Lee\nBob Ray\nCy Dee\n",
		"25 Mar 1990\n2 Nov 1985\n":                                   "c1 DATE\n1990-03-25\n1985-11-02\n",
		"Sales, by month\nid,n\n1,x\n":                                "id BIGINT, n text\n1,x\n",
		"People,\nname,city\nAnn,Rome\n":                              "name text, city text\nAnn,Rome\n",
		"name,n\nAnn,few\nBob,1\nCy,2\n":                              "name text, n text\nAnn,few\nBob,1\nCy,2\n",
		"from,to\nx,y\nfrom,to\n":                                     "from text, to text\nx,y\nfrom,to\n",
		"# of items,b\n1,2\n":                                         "# of items BIGINT, b BIGINT\n1,2\n",
		"% change,b\n1,2\n":                                           "% change BIGINT, b BIGINT\n1,2\n",
		"Ids\n\nid\n7\n":                                              "id BIGINT\n7\n",
		"#,colour\n1,red\n":                                           "# BIGINT, colour text\n1,red\n",
		"code,n\n#fff,1\n# 2,2\n":                                     "code text, n BIGINT\n\"#fff\",1\n\"# 2\",2\n",
		"a,b\n1,2\n#N/A,3\n":                                          "a text, b BIGINT\n1,2\n\"#N/A\",3\n",
		",a,A\n0,1,2\n":                                               "c1 BIGINT, a BIGINT, a_2 BIGINT\n0,1,2\n",
		"a,b\n":                                                       "a text, b text\n",
	} {
		assert.Equal(t, want, d.table(file, options{}), file)
	}
}

func TestTypesKeepEveryValue(t *testing.T) {
	bothWays(t, func(d destination) {
		var names, first, second, types, wantFirst, wantSecond []string
		for i, c := range []struct{ first, second, sqlType, wantFirst, wantSecond string }{
			{"007", "12", "text", "007", "12"},
			{"12E3", "5E10", "text", "12E3", "5E10"},
			{"(1)", "2", "text", "(1)", "2"},
			{"+4930123456", "5", "text", "+4930123456", "5"},
			{"9223372036854775807", "-9223372036854775808", "BIGINT", "9223372036854775807", "-9223372036854775808"},
			{"123456789012345678901234", "1", "text", "123456789012345678901234", "1"},
			{"9007199254740993", "0.5", "DECIMAL(18,1)", "9007199254740993.0", "0.5"},
			{"10.00", "20.00", "DECIMAL(18,2)", "10.00", "20.00"},
			{"0.30000000000000004", "1e20", "DOUBLE", "0.30000000000000004", "1e20"},
			{"0.12345678901234567890123", "1", "DECIMAL(24,23)", "0.12345678901234567890123", "1.00000000000000000000000"},
			{"TRUE", "false", "BOOLEAN", "1", "0"},
			{"NULL", "4", "BIGINT", "", "4"},
			{"NULL", `\N`, "text", "", ""},
			{"NULL", "Smith", "text", "NULL", "Smith"},
			{`""`, `" x "`, "text", `""`, `" x "`},
			{"n/a", "4", "text", "n/a", "4"},
			{`"1,2"`, `"3,4"`, "text", `"1,2"`, `"3,4"`},
			{"192.168.100.200", "10.100.100.100", "text", "192.168.100.200", "10.100.100.100"},
			{"2024-01-02", "2024-02-30", "text", "2024-01-02", "2024-02-30"},
			{"2024-01-02", "2024-01-02T03:04:05.25+01:00", "DATETIME(2)", "2024-01-02 00:00:00.00", "2024-01-02 02:04:05.25"},
			{strings.Repeat("é", 256), "x", "TEXT", strings.Repeat("é", 256), "x"},
			{strings.Repeat("x", 200_000), "y", "LONGTEXT", strings.Repeat("x", 200_000), "y"},
		} {
			names, first, second = append(names, fmt.Sprint("v", i)), append(first, c.first), append(second, c.second)
			types, wantFirst, wantSecond = append(types, names[i]+" "+c.sqlType), append(wantFirst, c.wantFirst), append(wantSecond, c.wantSecond)
		}
		line := func(cells []string) string { return strings.Join(cells, ",") + "\n" }
		require.Equal(d, strings.Join(types, ", ")+"\n"+line(wantFirst)+line(wantSecond),
			d.table(line(names)+line(first)+line(second), options{Options: layout{Header: true}}))
	})
}

func TestATypeThatChangesFarDown(t *testing.T) {
	d := destination{t, client.Target{DataDir: t.TempDir()}}
	file := "a,b,c\n" + strings.Repeat("1,2,3\n", 1_000_000) + "x,2.5,03\n"
	result := d.mustLoad(file, options{})
	require.Equal(t, []string{"`a` VARCHAR(255)", "`b` DECIMAL(18,1)", "`c` VARCHAR(255)"}, result.Created)
	require.Contains(t, result.Notes[0], `column "a" is text, since line 1000002 has "x"`)
	require.Equal(t, "a,b,c\nx,2.5,03\n", d.sql("SELECT * FROM t WHERE a <> '1'"))
}

func TestAmbiguousAndBrokenFiles(t *testing.T) {
	one, zero := new(1), new(0)
	d := server(t)
	for _, c := range []struct {
		file, line, flag string
		settled          options
		want             string
	}{
		{"d\n01/01/2024\n01/02/2024\n", "line 3", "--date-order", options{DateOrder: "mdy"}, "d DATE\n2024-01-01\n2024-01-02\n"},
		{"d\n24/01/15\n", "line 2", "--date-order ymd", options{DateOrder: "ymd"}, "d DATE\n2024-01-15\n"},
		{"d\n25/01/2024\n01/25/2024\n", "line 3", "--text d", options{Text: []string{"D"}}, "d text\n25/01/2024\n01/25/2024\n"},
		{"a;b\nx;1.234\n", "line 2", "--decimal", options{Decimal: "comma"}, "a text, b BIGINT\nx,1234\n"},
		{"a,b\nx,\"1,234\"\n", "line 2", "--decimal", options{Decimal: "comma"}, "a text, b DECIMAL(18,3)\nx,1.234\n"},
		{"land,2023,2024\nx,1,2\n", "line 1", "--header", options{Options: layout{Header: true}}, "land text, 2023 BIGINT, 2024 BIGINT\nx,1,2\n"},
		{"Ann,Rome\nBob,Oslo\n", "line 1", "--no-header", options{Options: layout{NoHeader: true}}, "c1 text, c2 text\nAnn,Rome\nBob,Oslo\n"},
		{"Ann,,x\nBob,2,y\n", "line 1", "--no-header", options{Options: layout{NoHeader: true}}, "c1 text, c2 BIGINT, c3 text\nAnn,,x\nBob,2,y\n"},
		{"a,b\nkg,cm\n1,2\n", "line 2", "--skip 2", options{Columns: []string{"a", "b"}, Options: layout{Skip: new(2)}}, "a BIGINT, b BIGINT\n1,2\n"},
		{"x,1\n2,3\n4,5\n", "line 1", "--no-header", options{Options: layout{NoHeader: true}}, "c1 text, c2 BIGINT\nx,1\n2,3\n4,5\n"},
		{"a,b\n1,\"x\ny\"\n2\n", "line 4", "--pad-rows", options{Options: layout{PadRows: true}}, "a BIGINT, b text\n1,\"x\ny\"\n2,\n"},
		{"a,b\n1,2\n(1 row)\n", "line 3", "--footer", options{Options: layout{Footer: one}}, "a BIGINT, b BIGINT\n1,2\n"},
		{"a,b\nx,2\nTotal,2\n", "line 3", "--footer 0", options{Options: layout{Footer: zero}}, "a text, b BIGINT\nx,2\nTotal,2\n"},
		{"a,b\n1,2,3\n4,5,6\n", "line 2", "--skip", options{Options: layout{Skip: one}}, "c1 BIGINT, c2 BIGINT, c3 BIGINT\n1,2,3\n4,5,6\n"},
		{"price\n1,5\n2,5\n", "line 2", "--delimiter", options{Options: layout{Delimiter: ";"}}, "price DECIMAL(18,1)\n1.5\n2.5\n"},
		{"a,b\n1,\"x\n2,y\n", "line 2", "--quotes none", options{Options: layout{Quotes: "none"}}, "a BIGINT, b text\n1,\"\"\"x\"\n2,y\n"},
		{"a,b\n1,\"x\\\"y\"\n", "line 2", "--quotes backslash", options{Options: layout{Quotes: "backslash"}}, "a BIGINT, b text\n1,\"x\"\"y\"\n"},
		{"a,b\n1,\xcf\xf0\xe8\xe2\xe5\xf2\n", "line 2", "--encoding", options{Options: layout{Encoding: "windows-1251"}}, "a BIGINT, b text\n1,Привет\n"},
		{"a,b\n1,é\n2,\xe9\n", "line 3", "--encoding", options{Options: layout{Encoding: "latin1"}}, "a BIGINT, b text\n1,Ã©\n2,é\n"},
	} {
		_, err := d.load(c.file, options{})
		require.ErrorContains(t, err, "file: "+c.line+": ", c.file)
		require.ErrorContains(t, err, c.flag)
		require.Equal(t, "Tables_in_test\n", d.sql("SHOW TABLES"))
		assert.Equal(t, c.want, d.table(c.file, c.settled), c.file)
	}
	long := zipped(t, clean+strings.Repeat(body, 5000))
	for file, cause := range map[string]string{
		"": "empty", "\n# nothing\n": "empty", "PK\x03\x04": "spreadsheet", long[:len(long)-9]: "cut short", "\xff\xfea\x00\n\x001": "not utf-16le",
	} {
		_, err := d.load(file, options{})
		require.ErrorContains(t, err, cause)
	}
}

func TestOneColumnSettlesAnother(t *testing.T) {
	require.Equal(t, "a DATE, b DATE, c BIGINT, d DECIMAL(18,1), e BIGINT\n2024-02-01,2024-02-13,1234,0.5,\n,,,,1\n",
		server(t).table("a;b;c;d;e\n01/02/2024;13/02/2024;1.234;0,5;n/a\n;;;;1\n", options{Null: []string{"n/a"}}))
}

// The file is long enough for its records to straddle the reader's buffer.
func TestAnyTextStaysText(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"'", `"`, `\`, "`", ",", ";", "\n", "\t", "\x00", "?", "%", "é", "😀", "-- ", "/*", "NULL", `\N`, " ", "'); DROP TABLE t; -- "}
	records := [][]string{{"a`); drop table t; --", "it's a.b?", "select"}}
	for range 5000 {
		record := make([]string, len(records[0]))
		for i := range record {
			for record[i] = "x"; random.IntN(5) > 0; {
				record[i] += pieces[random.IntN(len(pieces))] + "y"
			}
		}
		records = append(records, record)
	}
	var file strings.Builder
	require.NoError(t, csv.NewWriter(&file).WriteAll(records))
	bothWays(t, func(d destination) {
		d.mustLoad(file.String(), options{})
		d.mustLoad(file.String(), options{})
		stored, err := csv.NewReader(strings.NewReader(d.sql("SELECT * FROM t"))).ReadAll()
		require.NoError(d, err)
		require.Equal(d, append(records, records[1:]...), stored)
	})
}
