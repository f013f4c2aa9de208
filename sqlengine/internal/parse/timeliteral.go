package parse

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

var (
	quotedTime  = regexp.MustCompile(`^\s*'([-\d :]+)(\.\d{1,6})?'`)
	timeLayouts = map[string][]string{
		"DATE":      {"2006-1-2"},
		"TIMESTAMP": {"2006-1-2 15:4:5", "2006-1-2 15:4"},
		"TIME":      {"15:4:5", "15:4"},
	}
)

// timeLiteral respells DATE '2024-01-15' and its kin as casts, since vitess drops the type.
// A text that is no such value stays a string, and fails where it is stored or compared.
func (r *respeller) timeLiteral(start, end int) int {
	typ, parts := strings.ToUpper(r.text[start:end]), quotedTime.FindStringSubmatch(r.text[end:])
	if parts == nil {
		return end
	}
	for _, layout := range timeLayouts[typ] {
		if _, err := time.Parse(layout, parts[1]+parts[2]); err == nil {
			if typ == "TIMESTAMP" {
				typ = fmt.Sprintf("DATETIME(%d)", max(0, len(parts[2])-1))
			}
			return r.replace(start, end+len(parts[0]), fmt.Sprintf(" CAST('%s%s' AS %s)", parts[1], parts[2], typ))
		}
	}
	return end
}
