package expr

import (
	"math"
	"math/bits"
	"strconv"
	"strings"
)

var errUnknownLocale = condition{1649, "HY000", "Unknown locale: '%.64s'"}

// radixFunctions write numbers as text.
var radixFunctions = family{
	"conv":   {3, 3, bindConv},
	"bin":    {1, 1, bindFromDecimal(2)},
	"oct":    {1, 1, bindFromDecimal(8)},
	"format": {2, 3, bindFormat},
}

const radixDigits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"

func isRadix(radix int) bool {
	return max(radix, -radix) >= 2 && max(radix, -radix) <= len(radixDigits)
}

// inRadix writes 64 bits, which are signed if the radix is negative.
func inRadix(n int64, radix int) string {
	if radix < 0 {
		return strings.ToUpper(strconv.FormatInt(n, -radix))
	}
	return strings.ToUpper(strconv.FormatUint(uint64(n), radix))
}

// parseRadix reads the integer that text starts with, which is signed if the radix is negative.
// ok is false if there is none, or if it is out of range.
func parseRadix(text string, radix int) (n int64, ok bool) {
	text = strings.TrimLeft(text, spaces)
	negative, signed, base := strings.HasPrefix(text, "-"), radix < 0, uint64(max(radix, -radix))
	var size uint64
	overflows := false
	for _, c := range []byte(text[skipSign(text, 0):]) {
		if c >= 'a' && c <= 'z' {
			c -= 'a' - 'A'
		}
		digit := strings.IndexByte(radixDigits[:base], c)
		if digit < 0 {
			break
		}
		high, low := bits.Mul64(size, base)
		size = low + uint64(digit)
		ok, overflows = true, overflows || high != 0 || size < low
	}
	switch {
	case signed && negative && (overflows || size > 1<<63):
		return math.MinInt64, false
	case signed && !negative && (overflows || size > math.MaxInt64):
		return math.MaxInt64, false
	case overflows && negative:
		return 0, false
	case overflows:
		return -1, false
	case negative:
		return -int64(size), ok
	}
	return int64(size), ok
}

func bindFromDecimal(radix int64) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		return bindConv(scope, []*Expr{args[0], IntLiteral(10), IntLiteral(radix)})
	}
}

func bindConv(scope Scope, args []*Expr) (*Expr, error) {
	const signAndBits = 65
	operands := []*Expr{args[0], convert(args[1], BigintType), convert(args[2], BigintType)}
	return functionWith(stopAtNull, connectionText(scope, signAndBits).beyondASCII(), operands, func(r *row) (string, bool) {
		text, from, to := r.text(0), int(int32(r.bits(1))), int(int32(r.bits(2)))
		if text == "" || !isRadix(from) || !isRadix(to) {
			return "", false
		}
		switch variant := r.typ(0).Variant; {
		case variant == Hex && len(text) > 8:
			r.warn(errTruncatedValue, "BINARY", escapedBytes(text[:min(len(text), 128)]))
			return "0", true
		case variant == Hex, variant == Bit:
			return inRadix(r.int(0), to), true
		}
		n, ok := parseRadix(text, from)
		if !ok {
			r.warn(errTruncatedValue, "DECIMAL", text)
		}
		return inRadix(n, to), true
	}), nil
}

// numberStyle is how a locale writes numbers. Before the last three digits, a separator comes after each group of so many.
type numberStyle struct {
	point, separator string
	group            int
}

var englishNumbers = numberStyle{".", ",", 3}

// numberStyles has MySQL's locales, by their names in lower case.
var numberStyles = func() map[string]numberStyle {
	styles := map[string]numberStyle{}
	for style, locales := range map[numberStyle]string{
		englishNumbers: `ar_AE ar_BH ar_DZ ar_EG ar_IN ar_IQ ar_JO ar_KW ar_LB ar_LY ar_MA ar_OM ar_QA ar_SD ar_SY ar_TN ar_YE
			en_AU en_CA en_GB en_NZ en_PH en_US en_ZA en_ZW es_DO es_GT es_HN es_MX es_NI es_PA es_PE es_PR es_SV es_US
			gu_IN he_IL hi_IN ja_JP ko_KR ms_MY th_TH ur_PK zh_CN zh_HK zh_TW`,
		{",", ".", 3}: `be_BY da_DK de_BE de_DE de_LU es_AR es_BO es_CL es_CO es_EC es_ES es_PY es_UY es_VE fo_FO hu_HU
			id_ID is_IS lt_LT mn_MN nb_NO no_NO ro_RO ru_UA sq_AL tr_TR uk_UA vi_VN`,
		{",", "", 3}:  "ca_ES de_AT el_GR eu_ES fr_BE fr_CA fr_CH fr_FR fr_LU gl_ES hr_HR it_IT nl_BE nl_NL pl_PL pt_BR pt_PT sl_SI",
		{",", " ", 3}: "bg_BG cs_CZ es_CR et_EE fi_FI lv_LV mk_MK ru_RU sk_SK sv_FI sv_SE",
		{",", "'", 3}: "it_CH rm_CH",
		{".", "'", 3}: "de_CH",
		{".", "", 3}:  "ar_SA sr_RS",
		{".", ",", 2}: "en_IN ta_IN te_IN",
	} {
		for locale := range strings.FieldsSeq(strings.ToLower(locales)) {
			styles[locale] = style
		}
	}
	return styles
}()

func bindFormat(scope Scope, args []*Expr) (*Expr, error) {
	length := args[0].Type.textLength()
	if kind := args[0].Type.Kind; kind != Int && kind != Decimal || args[0].Type.Variant == Bit {
		length = longestWholeDouble
	}
	typ := connectionText(scope, length+length/3+MaxScale+2)
	return functionWith(seesNull, typ, args, func(r *row) (string, bool) {
		if r.isNull(1) {
			return "", false
		}
		places, style := int(max(0, min(int32(r.int(1)), MaxScale))), englishNumbers
		if len(r.args) == 3 {
			style = r.numberStyle(2)
		}
		switch kind := r.typ(0).Kind; {
		case r.isNull(0):
			return "", false
		case kind == Int, kind == Decimal:
			return style.write(r.decimal(0).Round(places).normal().String(), places), true
		}
		f, unit := r.float(0), math.Pow10(places)
		if !math.IsInf(f*unit, 0) {
			f = math.RoundToEven(f*unit) / unit
		}
		digits := strconv.FormatFloat(f, 'f', -1, 64)
		if _, fraction, _ := strings.Cut(digits, "."); len(fraction) > places {
			digits = strconv.FormatFloat(f, 'f', places, 64)
		}
		return style.write(digits, places), true
	}), nil
}

// numberStyle reads an argument, which may be NULL, as the name of a locale.
func (r *row) numberStyle(k int) numberStyle {
	name := "NULL"
	if !r.isNull(k) {
		name = r.text(k)
	}
	style, ok := numberStyles[strings.ToLower(name)]
	if !ok {
		r.warn(errUnknownLocale, name)
		return englishNumbers
	}
	return style
}

// write groups the digits of a number, and pads its fraction to so many places.
func (s numberStyle) write(number string, places int) string {
	whole, fraction, _ := strings.Cut(number, ".")
	var text strings.Builder
	for i := range len(whole) {
		text.WriteByte(whole[i])
		if following := len(whole) - 1 - i; whole[i] != '-' && following >= 3 && (following-3)%s.group == 0 {
			text.WriteString(s.separator)
		}
	}
	if places > 0 {
		text.WriteString(s.point + fraction + strings.Repeat("0", places-len(fraction)))
	}
	return text.String()
}
