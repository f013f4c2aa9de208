package charset

import (
	"bytes"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// foreign has the character sets that a client may write and read, but in which go-mysql-server can hold no value.
// The clients of Windows choose one of these by themselves.
var foreign = map[sql.CharacterSetID]encoding.Encoding{
	sql.CharacterSet_big5:     traditionalchinese.Big5,
	sql.CharacterSet_cp1250:   charmap.Windows1250,
	sql.CharacterSet_cp1251:   charmap.Windows1251,
	sql.CharacterSet_cp850:    charmap.CodePage850,
	sql.CharacterSet_cp852:    charmap.CodePage852,
	sql.CharacterSet_cp866:    charmap.CodePage866,
	sql.CharacterSet_cp932:    japanese.ShiftJIS,
	sql.CharacterSet_eucjpms:  japanese.EUCJP,
	sql.CharacterSet_euckr:    korean.EUCKR,
	sql.CharacterSet_gb18030:  simplifiedchinese.GB18030,
	sql.CharacterSet_gb2312:   simplifiedchinese.GBK,
	sql.CharacterSet_gbk:      simplifiedchinese.GBK,
	sql.CharacterSet_greek:    charmap.ISO8859_7,
	sql.CharacterSet_hebrew:   charmap.ISO8859_8,
	sql.CharacterSet_koi8r:    charmap.KOI8R,
	sql.CharacterSet_koi8u:    charmap.KOI8U,
	sql.CharacterSet_latin2:   charmap.ISO8859_2,
	sql.CharacterSet_latin5:   charmap.ISO8859_9,
	sql.CharacterSet_macroman: charmap.Macintosh,
	sql.CharacterSet_sjis:     japanese.ShiftJIS,
	sql.CharacterSet_tis620:   charmap.Windows874,
	sql.CharacterSet_ujis:     japanese.EUCJP,
}

// IsForeign reports whether a character set can be a client's, but not that of a connection's literals.
func IsForeign(set sql.CharacterSetID) bool { return foreign[set] != nil }

// converter is the part of go-mysql-server's encoders that is used here.
type converter interface {
	Decode(text []byte) ([]byte, bool)
	EncodeRune(character []byte) ([]byte, bool)
}

func converterOf(set sql.CharacterSetID) converter {
	if IsForeign(set) {
		return foreignConverter{foreign[set].NewDecoder(), foreign[set].NewEncoder()}
	}
	return set.Encoder()
}

type foreignConverter struct {
	decoder *encoding.Decoder
	encoder *encoding.Encoder
}

func (c foreignConverter) Decode(text []byte) ([]byte, bool) {
	decoded, err := c.decoder.Bytes(text)
	return decoded, err == nil && !bytes.ContainsRune(decoded, utf8.RuneError)
}

func (c foreignConverter) EncodeRune(character []byte) ([]byte, bool) {
	encoded, err := c.encoder.Bytes(character)
	return encoded, err == nil
}
