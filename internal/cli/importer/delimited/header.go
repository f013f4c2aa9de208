package delimited

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
)

const maxTitleRows = 30

// titleRows returns how many rows stand above the table.
func (s sample) titleRows() int {
	width, _ := s.width()
	sparse := func(r row) bool {
		return len(r.fields) != width || 2*r.count(isFilled) <= width || bytes.HasSuffix(r.fields[0].Text, []byte(":"))
	}
	// lone says that each row so far has just one piece of text, on the left.
	lone := width > 1
	for top := 1; top < min(len(s.rows), maxTitleRows); top++ {
		above, r := s.rows[top-1], s.rows[top]
		if !sparse(above) && (width > 1 || !r.afterGap) {
			// A title with a comma in it can be as wide as the table.
			if top == 1 && r.count(isUsualName) > above.count(isUsualName) && headsEveryType(s.rows[top:]) {
				return top
			}
			break
		}
		lone = lone && above.count(isFilled) == 1 && isFilled(above.fields[0]) && !isTyped(above.fields[0])
		if sparse(r) && (len(r.fields) != width || r.count(isFilled) < 2) {
			continue
		}
		words := r.count(isTyped) == 0 && top+1 < len(s.rows)
		apart := r.afterGap && len(above.fields) != width
		if (words && !sparse(r) && headsTypes(s.rows[top:])) || (apart && words) ||
			(lone && (r.afterGap || (words && r.count(isFilled) == width && (len(above.fields) == 1 || width > 2 || r.count(isUsualName) == width)))) {
			return top
		}
	}
	return 0
}

// typedColumns counts the columns that are mostly numbers or dates below the first row, and those of them that it heads with a word.
func typedColumns(rows []row) (columns, headed int) {
	for at, top := range rows[0].fields {
		typed, filled := 0, 0
		for _, r := range rows[1:] {
			if at < len(r.fields) && isFilled(r.fields[at]) {
				if filled++; isTyped(r.fields[at]) {
					typed++
				}
			}
		}
		if 2*typed > filled {
			if columns++; isFilled(top) && !isTyped(top) && !isMissing.Match(top.Text) {
				headed++
			}
		}
	}
	return columns, headed
}

func headsTypes(rows []row) bool {
	_, headed := typedColumns(rows)
	return headed > 0
}

// headsEveryType is stricter than headsTypes, since one odd value makes no header of a row that has one above it.
func headsEveryType(rows []row) bool {
	columns, headed := typedColumns(rows)
	return headed == columns && rows[0].count(isTyped) == 0 && (headed > 1 || (headed == 1 && rows[0].count(isUsualName) > 0))
}

func isUsualName(f Field) bool { return usualName.Match(f.Text) || edgeName.Match(f.Text) }

var (
	isMissing = regexp.MustCompile(`^(?i:\\N|NULL|N/A|#N/A|NaN|None|-|\?)$|^NA$`)
	// edgeName matches what the two ends of an edge are usually called.
	edgeName = regexp.MustCompile(`^(?i:src|source|from|dst|dest|target|to|node_?[12ab])(_?id)?$`)
	// valueLike matches what is seldom a column's name: an address, a link or a long hexadecimal id.
	valueLike = regexp.MustCompile(`^[^@\s]+@[^@\s]+\.\w+$|^\w+://|^[0-9a-fA-F-]{16,}$`)
	// usualName matches the words that often end a column's name.
	usualName = regexp.MustCompile(`(?i)(^|[ _-])(id|\w*name|first|last|title|city|country|state|region|address|e?mail|code|key|value|type|kind|category|` +
		`status|label|tag|text|word|note|comment|description|colou?r|user|customer|product|item|author|parent|child|group)s?$`)
	wordStyles = []*regexp.Regexp{regexp.MustCompile(`^\p{Ll}{3}[\p{Ll} ]*$`), regexp.MustCompile(`^\p{Lu}\p{Ll}[\p{L} .'-]*$`)}
	digitRuns  = regexp.MustCompile(`[0-9]+`)
)

// hasHeader tells names from values in the first row. sure is false if it only goes by custom.
func hasHeader(rows []row, delimiter byte, known []string) (header, sure bool, err error) {
	first := rows[0]
	named := first.count(func(f Field) bool {
		return slices.ContainsFunc(known, func(name string) bool { return SameName(name, string(f.Text)) })
	})
	typed, heads := first.count(isTyped), headsTypes(rows)
	ambiguous := fmt.Errorf("line %d: it could be a header or a row of values; say which with --header or --no-header", first.line)
	switch {
	case 2*named > first.count(isFilled):
		return true, true, nil
	case typed > 0 && (heads || listsYears(rows)):
		return false, false, ambiguous
	case typed > 0 || heads:
		return heads, true, nil
	case first.count(func(f Field) bool { return edgeName.Match(f.Text) }) > 1:
		return true, true, nil
	case resemblesRest(rows), delimiter == spaces:
		return false, false, nil
	case first.count(func(f Field) bool { return usualName.Match(f.Text) }) == 0 && (len(known) > 0 || blendsIn(rows) || hasHole(first)):
		return false, false, ambiguous
	}
	return true, false, nil
}

// hasHole reports whether a row has an empty cell between two others, as a header seldom does.
func hasHole(r row) bool {
	start := slices.IndexFunc(r.fields, isFilled)
	return slices.ContainsFunc(r.fields[start+r.count(isFilled):], isFilled)
}

// blendsIn reports whether each cell of the first row is plain words, written like most of those below it.
func blendsIn(rows []row) bool {
	for at, top := range rows[0].fields {
		style := slices.IndexFunc(wordStyles, func(style *regexp.Regexp) bool { return style.Match(top.Text) })
		alike := 0
		for _, r := range rows[1:] {
			if style >= 0 && at < len(r.fields) && wordStyles[style].Match(r.fields[at].Text) {
				alike++
			}
		}
		if 2*alike < len(rows) {
			return false
		}
	}
	return true
}

// listsYears finds a header such as "country,2022,2023", above values that are not years.
func listsYears(rows []row) bool {
	year := func(r row, at int) int64 {
		if at < len(r.fields) {
			if n, _ := cell.Integer(r.fields[at].Text); n >= 1900 && n <= 2100 {
				return n
			}
		}
		return 0
	}
	last := len(rows[0].fields) - 1
	return last > 1 && len(rows) > 1 && !isTyped(rows[0].fields[0]) &&
		year(rows[0], last-1) > 0 && year(rows[0], last) > 0 && year(rows[1], last) == 0
}

// resemblesRest reports whether a value of the first row comes again below it, but for its digits.
func resemblesRest(rows []row) bool {
	for at, top := range rows[0].fields {
		shape := digitRuns.ReplaceAll(top.Text, []byte("0"))
		again := func(r row) bool {
			// A header that comes again whole is that of a second file.
			return at < len(r.fields) && !rows[0].isRepeatedBy(r.fields) && bytes.Equal(digitRuns.ReplaceAll(r.fields[at].Text, []byte("0")), shape)
		}
		if isFilled(top) && (valueLike.Match(top.Text) || slices.ContainsFunc(rows[1:], again)) {
			return true
		}
	}
	return false
}

// isRepeatedBy allows for the byte-order mark of a file that was appended to another.
func (r row) isRepeatedBy(fields []Field) bool {
	return slices.EqualFunc(r.fields, fields, func(a, b Field) bool {
		return bytes.Equal(a.Text, bytes.TrimPrefix(b.Text, []byte("\uFEFF")))
	})
}

var wordBreaks = strings.NewReplacer("_", " ", "-", " ")

// SameName ignores case, and whether spaces, hyphens or underscores divide the words.
func SameName(a, b string) bool {
	words := func(name string) []string { return strings.Fields(wordBreaks.Replace(name)) }
	return slices.EqualFunc(words(a), words(b), strings.EqualFold)
}
