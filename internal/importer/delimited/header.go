package delimited

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/importer/cell"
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
			break
		}
		lone = lone && above.count(isFilled) == 1 && isFilled(above.fields[0]) && !isTyped(above.fields[0])
		if sparse(r) && (len(r.fields) != width || r.count(isFilled) < 2) {
			continue
		}
		words := r.count(isTyped) == 0 && top+1 < len(s.rows)
		apart := r.afterGap && len(above.fields) != width
		if (words && !sparse(r) && headsTypes(s.rows[top:])) || (apart && words) ||
			(lone && (r.afterGap || (words && r.count(isFilled) == width && (len(above.fields) == 1 || width > 2)))) {
			return top
		}
	}
	return 0
}

// headsTypes reports whether the first row has a word above a column that is mostly numbers or dates.
func headsTypes(rows []row) bool {
	for at, top := range rows[0].fields {
		typed, filled := 0, 0
		for _, r := range rows[1:] {
			if at < len(r.fields) && isFilled(r.fields[at]) {
				if filled++; isTyped(r.fields[at]) {
					typed++
				}
			}
		}
		if isFilled(top) && !isTyped(top) && !isMissing.Match(top.Text) && 2*typed > filled {
			return true
		}
	}
	return false
}

var (
	isMissing = regexp.MustCompile(`^(?i:\\N|NULL|N/A|#N/A|NaN|None|-|\?)$|^NA$`)
	// edgeName matches what the two ends of an edge are usually called.
	edgeName = regexp.MustCompile(`^(?i:src|source|from|dst|dest|target|to|node_?[12ab])(_?id)?$`)
	// valueLike matches what is seldom a column's name: an address, a link or a long hexadecimal id.
	valueLike = regexp.MustCompile(`^[^@\s]+@[^@\s]+\.\w+$|^\w+://|^[0-9a-fA-F-]{16,}$`)
	digitRuns = regexp.MustCompile(`[0-9]+`)
)

// hasHeader tells names from values in the first row. sure is false if it only goes by custom.
func hasHeader(rows []row, delimiter byte, known []string) (header, sure bool, err error) {
	first := rows[0]
	named := first.count(func(f Field) bool {
		return slices.ContainsFunc(known, func(name string) bool { return SameName(name, string(f.Text)) })
	})
	typed, heads := first.count(isTyped), headsTypes(rows)
	switch {
	case 2*named > first.count(isFilled):
		return true, true, nil
	case typed > 0 && (heads || listsYears(rows)):
		return false, false, fmt.Errorf("line %d: it could be a header or a row of values; say which with --header or --no-header", first.line)
	case typed > 0 || heads:
		return heads, true, nil
	case first.count(func(f Field) bool { return edgeName.Match(f.Text) }) > 1:
		return true, true, nil
	case resemblesRest(rows):
		return false, false, nil
	}
	return delimiter != spaces, false, nil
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
			repeated := slices.EqualFunc(r.fields, rows[0].fields, func(a, b Field) bool { return bytes.Equal(a.Text, b.Text) })
			return at < len(r.fields) && !repeated && bytes.Equal(digitRuns.ReplaceAll(r.fields[at].Text, []byte("0")), shape)
		}
		if isFilled(top) && (valueLike.Match(top.Text) || slices.ContainsFunc(rows[1:], again)) {
			return true
		}
	}
	return false
}

var wordBreaks = strings.NewReplacer("_", " ", "-", " ")

// SameName ignores case, and whether spaces, hyphens or underscores divide the words.
func SameName(a, b string) bool {
	words := func(name string) []string { return strings.Fields(wordBreaks.Replace(name)) }
	return slices.EqualFunc(words(a), words(b), strings.EqualFold)
}
