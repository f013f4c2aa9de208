package expr

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"

	"github.com/dolthub/go-mysql-server/sql"
)

var errWrongParameters = condition{1583, "42000", "Incorrect parameters in the call to native function '%s'"}

// encodingFunctions encode, decode and digest strings.
var encodingFunctions = family{
	"hex":         {1, 1, bindHex},
	"unhex":       {1, 1, bindUnhex},
	"to_base64":   {1, 1, bindToBase64},
	"from_base64": {1, 1, bindFromBase64},
	"quote":       {1, 1, bindQuote},
	"soundex":     {1, 1, bindSoundex},
	"md5":         {1, 1, bindDigest(md5.New)},
	"sha, sha1":   {1, 1, bindDigest(sha1.New)},
	"sha2":        {2, 2, bindSHA2},
	"crc32": {1, 1, func(_ Scope, args []*Expr) (*Expr, error) {
		return function(IntType(10, true), args, func(r *row) (int64, bool) {
			return int64(crc32.ChecksumIEEE([]byte(r.bytes(0)))), true
		}), nil
	}},
}

func bindHex(scope Scope, args []*Expr) (*Expr, error) {
	if args[0].Type.IsNumber() {
		return function(connectionText(scope, 16), args, func(r *row) (string, bool) { return inRadix(r.int(0), 16), true }), nil
	}
	return function(connectionText(scope, 2*byteLength(&args[0].Type)), args, func(r *row) (string, bool) {
		bytes := r.bytes(0)
		if !r.fits("hex", 2*int64(len(bytes))) {
			return "", false
		}
		var digits strings.Builder
		digits.Grow(2 * len(bytes))
		for i := range len(bytes) {
			digits.WriteByte(radixDigits[bytes[i]>>4])
			digits.WriteByte(radixDigits[bytes[i]&15])
		}
		return digits.String(), true
	}), nil
}

func bindUnhex(_ Scope, args []*Expr) (*Expr, error) {
	return function(BinaryType((byteLength(&args[0].Type)+1)/2).orNull(), args, func(r *row) (string, bool) {
		digits := r.bytes(0)
		bytes, err := hex.DecodeString("0"[:len(digits)%2] + digits)
		if err != nil {
			r.warn(errValueForFunc, "string", digits, "unhex")
		}
		return string(bytes), err == nil
	}), nil
}

// base64Line is how many bytes make one line of 76 characters.
const base64Line = 57

func base64Length(bytes int64) int64 { return (bytes+2)/3*4 + max(bytes-1, 0)/base64Line }

func bindToBase64(scope Scope, args []*Expr) (*Expr, error) {
	return function(connectionText(scope, base64Length(byteLength(&args[0].Type))), args, func(r *row) (string, bool) {
		bytes := r.bytes(0)
		length := base64Length(int64(len(bytes)))
		if !r.fits("to_base64", length) {
			return "", false
		}
		text := make([]byte, 0, length+1)
		for line := range slices.Chunk([]byte(bytes), base64Line) {
			text = append(base64.StdEncoding.AppendEncode(text, line), '\n')
		}
		return string(text[:length]), true
	}), nil
}

func bindFromBase64(_ Scope, args []*Expr) (*Expr, error) {
	return function(BinaryType(byteLength(&args[0].Type)*3/4).orNull(), args, func(r *row) (string, bool) {
		const noBreakSpace = 0xA0
		digits := r.bytes(0)
		if strings.IndexByte(digits, 0) >= 0 {
			// Only a character set such as utf16 has zeros in its ASCII characters.
			digits = r.text(0)
		}
		text := slices.DeleteFunc([]byte(digits), func(c byte) bool { return c == noBreakSpace || strings.IndexByte(spaces, c) >= 0 })
		bytes, err := base64.StdEncoding.AppendDecode(nil, text)
		return string(bytes), err == nil
	}), nil
}

var quoteEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\x00", `\0`, "\x1a", `\Z`)

func bindQuote(scope Scope, args []*Expr) (*Expr, error) {
	typ := subjectType(scope, max(2*args[0].Type.textLength()+2, int64(len("NULL"))), args[0])
	if typ.Collation == sql.Collation_binary {
		typ.Collation, typ.Coercibility = scope.Collation(), min(typ.Coercibility, Coercible)
	}
	return functionWith(seesNull, typ, allAsTextIn(args, typ.Collation), func(r *row) (string, bool) {
		if r.isNull(0) {
			return "NULL", true
		}
		quoted := "'" + quoteEscapes.Replace(r.text(0)) + "'"
		return quoted, r.fits("quote", int64(len(quoted)))
	}), nil
}

// bindSoundex binds SOUNDEX. MySQL's has no greatest length, and a vowel does not separate two letters with the same digit.
func bindSoundex(scope Scope, args []*Expr) (*Expr, error) {
	const (
		digitsFromA = "01230120022455012623010202"
		shortest    = 4
	)
	typ := subjectType(scope, max(args[0].Type.textLength(), shortest), args[0])
	unit := unitOf(typ.Collation)
	return function(typ, args, func(r *row) (string, bool) {
		var initial string
		var digits []byte
		var last byte
		for text := r.text(0); text != ""; {
			char, size := unit.first(text)
			letter, digit := text[:size], byte('0')
			text = text[size:]
			if char <= unicode.MaxASCII && unicode.IsLetter(char) {
				letter = strings.ToUpper(letter)
				digit = digitsFromA[letter[0]-'A']
			} else if unit.isByte || char < 'À' {
				continue
			}
			if initial == "" {
				initial, last = letter, digit
			} else if digit != '0' && digit != last {
				digits, last = append(digits, digit), digit
			}
		}
		if initial == "" {
			return "", true
		}
		return initial + string(digits) + "000"[min(len(digits), shortest-1):], true
	}), nil
}

func hexDigest(h hash.Hash, bytes string) string {
	h.Write([]byte(bytes))
	return hex.EncodeToString(h.Sum(nil))
}

func bindDigest(newHash func() hash.Hash) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		return function(connectionText(scope, 2*int64(newHash().Size())), args, func(r *row) (string, bool) {
			return hexDigest(newHash(), r.bytes(0)), true
		}), nil
	}
}

var sha2ByBits = map[int64]func() hash.Hash{0: sha256.New, 224: sha256.New224, 256: sha256.New, 384: sha512.New384, 512: sha512.New}

func bindSHA2(scope Scope, args []*Expr) (*Expr, error) {
	size := sha256.Size
	if newHash := sha2ByBits[constantCount(args[1], 512)]; newHash != nil {
		size = newHash().Size()
	}
	return functionWith(seesNull, connectionText(scope, 2*int64(size)), args, func(r *row) (string, bool) {
		isConstant := !r.e.args[1].varies
		if r.isNull(0) && !isConstant {
			return "", false
		}
		var newHash func() hash.Hash
		if !r.isNull(1) {
			newHash = sha2ByBits[int64(uint32(r.int(1)))]
		}
		if newHash == nil && (isConstant || !r.isNull(1)) {
			r.warn(errWrongParameters, "sha2")
		}
		if newHash == nil || r.isNull(0) {
			return "", false
		}
		return hexDigest(newHash(), r.bytes(0)), true
	}), nil
}
