package access

import (
	"crypto/sha256"
	"crypto/subtle"
	"sync"

	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
)

const (
	native = string(mysql.MysqlNativePassword)
	sha2   = string(mysql.CachingSha2Password)

	// maxPassword bounds the work of hashing, which grows with the square of the length.
	maxPassword = 256
)

// verifier checks passwords against the stored hashes.
type verifier struct {
	// known maps the key of an account that has sent its password to a digest.
	known sync.Map
}

// digest lets caching_sha2_password check a scramble, while the account keeps that stored hash.
type digest struct {
	stored string
	twice  [sha256.Size]byte
}

func (v *verifier) nativeScramble(u *mysql_db.User, salt, scramble []byte) bool {
	hash, err := mysql.DecodeMysqlNativePasswordHex(u.AuthString)
	return err == nil && len(scramble) == saltSize && mysql.VerifyHashedMysqlNativePassword(scramble, salt, hash)
}

func (v *verifier) sha2Scramble(u *mysql_db.User, salt, scramble []byte) bool {
	entry, _ := v.known.Load(keyOf(u))
	known, ok := entry.(digest)
	return ok && known.stored == u.AuthString && len(scramble) == sha256.Size &&
		mysql.VerifyHashedCachingSha2Password(scramble, salt, known.twice[:])
}

// password works with the hash of either plugin.
func (v *verifier) password(u *mysql_db.User, password string) bool {
	hash, err := plan.AuthenticationMysqlNativePassword(password).AuthString()
	if u.Plugin != native {
		hash, err = rehash(u.AuthString, password)
	}
	if err != nil || subtle.ConstantTimeCompare([]byte(hash), []byte(u.AuthString)) != 1 {
		return false
	}
	once := sha256.Sum256([]byte(password))
	v.known.Store(keyOf(u), digest{u.AuthString, sha256.Sum256(once[:])})
	return true
}

// rehash hashes a password with the salt and rounds of a stored hash.
func rehash(stored, password string) (string, error) {
	if !sha2Hash.MatchString(stored) || len(password) > maxPassword {
		return "", errPasswordFormat
	}
	_, rounds, salt, _, err := mysql.DeserializeCachingSha2PasswordAuthString([]byte(stored))
	if err != nil {
		return "", err
	}
	hash, err := mysql.SerializeCachingSha2PasswordAuthString(password, salt, rounds)
	return string(hash), err
}
