package access

import (
	"cmp"
	"net"
	"path"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql/mysql_db"
)

const (
	anyHost   = "%"
	localhost = "localhost"
)

// find returns a copy of the account for a client, the one with the most specific host.
// address is nil for a unix socket. No name is looked up.
func (a *Accounts) find(name string, address net.IP) (_ mysql_db.User, found bool) {
	reader := a.db.Reader()
	defer reader.Close()
	candidates := slices.DeleteFunc(slices.Concat(reader.GetUsersByUsername(name), reader.GetUsersByUsername("")),
		func(u *mysql_db.User) bool { return !hostMatches(u.Host, address) })
	if len(candidates) == 0 {
		return mysql_db.User{}, false
	}
	best := slices.MaxFunc(candidates, func(u, v *mysql_db.User) int {
		return cmp.Or(cmp.Compare(specificity(u.Host), specificity(v.Host)), cmp.Compare(u.User, v.User), cmp.Compare(u.Host, v.Host))
	})
	// go-mysql-server will look the account up by its host for each statement, and takes
	// 127.0.0.1 for localhost. The password must be that of the account it will find.
	return *a.db.GetUser(reader, best.User, best.Host, false), true
}

// specificity ranks names and addresses over networks, and those over patterns.
func specificity(host string) int {
	const longestHost = 255
	if wildcard := strings.IndexAny(host, "%_"); wildcard >= 0 {
		return wildcard
	}
	if strings.Contains(host, "/") {
		return longestHost + 1
	}
	return longestHost + 2
}

var likeToGlob = strings.NewReplacer("%", "*", "_", "?", "*", `\*`, "?", `\?`, "[", `\[`, `\`, `\\`)

func hostMatches(host string, address net.IP) bool {
	like := func(name string) bool {
		matches, _ := path.Match(likeToGlob.Replace(strings.ToLower(host)), name) // The pattern is well formed.
		return matches
	}
	if (address == nil || address.IsLoopback()) && like(localhost) {
		return true
	}
	if base, mask, isNetwork := strings.Cut(host, "/"); isNetwork {
		if dotted := net.ParseIP(mask).To4(); dotted != nil {
			return (&net.IPNet{IP: net.ParseIP(base), Mask: net.IPMask(dotted)}).Contains(address)
		}
		_, network, err := net.ParseCIDR(host)
		return err == nil && network.Contains(address)
	}
	return address != nil && like(address.String())
}
