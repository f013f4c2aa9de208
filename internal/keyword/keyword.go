// Package keyword gets the parser past the words that only it reserves.
package keyword

import (
	"slices"
	"strings"

	"github.com/dolthub/vitess/go/vt/vterrors"
)

// freeWords are not reserved in MySQL, yet vitess refuses them as names in some places or all.
// So it does the privileges that end in _ADMIN.
var freeWords = strings.Fields(`account attribute audit_abort_exempt avg bit_and bit_or bit_xor cast comment contained copy count
	encrypted encryption_key_id escape event exclusive execute extract failed_login_attempts file firewall_exempt firewall_user
	first flush_optimizer_costs flush_status flush_tables flush_user_resources format full get_format group_concat
	group_replication_stream identified innodb_redo_log_archive innodb_redo_log_enable inplace itef_quotes json_arrayagg
	json_objectagg max min ndb_stored_user next none now off page_compressed page_compression_level password password_lock_time
	plan position process reload replication_applier resource_group_user sensitive_variables_observer set_user_id shared
	show_routine shutdown skip_query_rewrite sql_cache sql_no_cache std stddev stddev_pop stddev_samp substr substring sum super
	system_time timestampadd timestampdiff transactional trim var_pop var_samp variance vector versions view yes`)

// compoundUnits are taken after INTERVAL only if they are quoted like names.
var compoundUnits = strings.Fields(`year_month day_hour day_minute day_second day_microsecond hour_minute hour_second hour_microsecond
	minute_second minute_microsecond second_microsecond`)

// reparseBudget is how many bytes of text may be parsed again for the sake of one statement's names.
const reparseBudget = 16 << 20

// Quotes has the offsets of the backticks that [Quoting] has put in a text.
type Quotes []int

// Unquoted maps a position in the text with the backticks to the text without them.
func (q Quotes) Unquoted(position int) int {
	before, _ := slices.BinarySearch(q, position)
	return position - before
}

// Quoting parses a text. At a syntax error it quotes a free word there, if that gets the parser further.
func Quoting(text string, parse func(string) error) (quotes Quotes, err error) {
	err = parse(text)
	for budget := reparseBudget; err != nil && budget > 0; budget -= len(text) {
		failure, ok := vterrors.AsSyntaxError(err)
		if !ok {
			break
		}
		// The parser may have trimmed the text.
		stopped := strings.Index(text, failure.Statement) + failure.Position
		if !slices.ContainsFunc(freeWordsBefore(text, stopped), func(word span) bool {
			quoted := text[:word.start] + "`" + text[word.start:word.end] + "`" + text[word.end:]
			again := parse(quoted)
			if later, ok := vterrors.AsSyntaxError(again); ok && later.Position <= failure.Position+len("``") {
				return false
			}
			text, err, quotes = quoted, again, quotes.around(word)
			return true
		}) {
			break
		}
	}
	return quotes, err
}

type span struct {
	start, end int
}

// around adds the backticks around a word, which move those after it.
func (q Quotes) around(word span) Quotes {
	at, _ := slices.BinarySearch(q, word.start)
	for i := at; i < len(q); i++ {
		q[i] += len("``")
	}
	return slices.Insert(q, at, word.start, word.end+len("`"))
}

// freeWordsBefore returns the free words among the last two words that start before a position.
func freeWordsBefore(text string, position int) (choices []span) {
	start := max(0, min(position, len(text)))
	for range 2 {
		for start > 0 && !IsWordByte(text[start-1]) {
			start--
		}
		for start > 0 && IsWordByte(text[start-1]) {
			start--
		}
		end := start
		for end < len(text) && IsWordByte(text[end]) {
			end++
		}
		if word := strings.ToLower(text[start:end]); slices.Contains(freeWords, word) || slices.Contains(compoundUnits, word) || strings.HasSuffix(word, "_admin") && word[0] != '@' {
			choices = append(choices, span{start, end})
		}
	}
	return choices
}

// IsWordByte reports whether a byte can be part of a name without quotes, or of a variable.
func IsWordByte(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c == '$' || c == '@' || c >= 0x80
}
