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

// Quoting parses a text. At a syntax error it quotes a free word there, if that gets the parser further.
func Quoting(text string, parse func(string) error) error {
	err := parse(text)
	for budget := reparseBudget; err != nil && budget > 0; budget -= len(text) {
		failure, ok := vterrors.AsSyntaxError(err)
		if !ok {
			break
		}
		// The parser has trimmed the text.
		stopped := strings.Index(text, failure.Statement) + failure.Position
		if !slices.ContainsFunc(quotedBefore(text, stopped), func(quoted string) bool {
			again := parse(quoted)
			if later, ok := vterrors.AsSyntaxError(again); ok && later.Position <= failure.Position+len("``") {
				return false
			}
			text, err = quoted, again
			return true
		}) {
			break
		}
	}
	return err
}

// quotedBefore returns a text with each free word in turn quoted, of the last two words that start before a position.
func quotedBefore(text string, position int) (choices []string) {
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
			choices = append(choices, text[:start]+"`"+text[start:end]+"`"+text[end:])
		}
	}
	return choices
}

// IsWordByte reports whether a byte can be part of a name without quotes, or of a variable.
func IsWordByte(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c == '$' || c == '@' || c >= 0x80
}
