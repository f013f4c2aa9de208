package shell

import (
	"regexp"
	"strings"
)

// statement is one statement of a script, without its delimiter and line comments.
type statement struct {
	text string
	line int
	// vertical says that it ended in \G.
	vertical bool
}

// splitter cuts lines into statements as the mysql client does.
type splitter struct {
	delimiter string
	line      int

	text  strings.Builder
	start int
	// closer ends the string, name or comment that is open, if any.
	closer string
}

// These need no delimiter, if they have a line to themselves.
var (
	delimiterCommand = regexp.MustCompile(`(?i)^\s*delimiter\s+(\S+)\s*$`)
	useCommand       = regexp.MustCompile("(?i)^\\s*use\\s+(\\w+|`[^`]+`)\\s*$")
)

func newSplitter() *splitter { return &splitter{delimiter: ";"} }

// pending reports whether a statement has begun.
func (s *splitter) pending() bool { return s.text.Len() > 0 || s.closer != "" }

// add takes a line with its line end, and returns the statements that it completes.
func (s *splitter) add(line string) (done []statement) {
	s.line++
	if !s.pending() {
		if match := delimiterCommand.FindStringSubmatch(line); match != nil {
			s.delimiter = match[1]
			return nil
		}
		if useCommand.MatchString(line) {
			return []statement{{text: strings.TrimSpace(line), line: s.line}}
		}
	}
	for line != "" {
		switch {
		case s.closer != "":
			line = s.enclosed(line)
		case strings.HasPrefix(line, s.delimiter):
			done, line = append(done, s.finish(false)...), line[len(s.delimiter):]
		case strings.HasPrefix(line, `\G`), strings.HasPrefix(line, `\g`):
			done, line = append(done, s.finish(line[1] == 'G')...), line[2:]
		case line[0] == '#', strings.HasPrefix(line, "--") && (len(line) == 2 || line[2] <= ' '):
			s.keep("\n")
			line = ""
		case strings.HasPrefix(line, "/*"):
			// A comment that leads a statement is dropped, unless it is one that the server runs.
			if s.pending() || strings.HasPrefix(line, "/*!") || strings.HasPrefix(line, "/*M!") {
				s.keep("/*")
			}
			s.closer, line = "*/", line[2:]
		default:
			if c := line[0]; c == '\'' || c == '"' || c == '`' {
				s.closer = line[:1]
			}
			s.keep(line[:1])
			line = line[1:]
		}
	}
	return done
}

func (s *splitter) keep(text string) {
	if s.text.Len() == 0 {
		if text[0] <= ' ' {
			return
		}
		s.start = s.line
	}
	s.text.WriteString(text)
}

// enclosed reads up to the closer, and returns the rest of the line.
func (s *splitter) enclosed(line string) string {
	end := len(line)
	for i := 0; i < len(line); i++ {
		if line[i] == '\\' && (s.closer == "'" || s.closer == `"`) {
			i++
		} else if strings.HasPrefix(line[i:], s.closer) {
			end, s.closer = i+len(s.closer), ""
			break
		}
	}
	if s.text.Len() > 0 {
		s.text.WriteString(line[:end])
	}
	return line[end:]
}

// finish ends the statement that has begun, and returns it if there is one.
func (s *splitter) finish(vertical bool) []statement {
	text := strings.TrimSpace(s.text.String())
	if text == "" && s.closer != "" {
		// The server must hear of a comment that swallowed the rest of a script.
		text, s.start = "/*", s.line
	}
	s.text.Reset()
	if s.closer = ""; text == "" {
		return nil
	}
	return []statement{{text, s.start, vertical}}
}
