package access

import (
	"cmp"
	"net"
	"path"
	"strings"
)

const (
	anyHost   = "%"
	localhost = "localhost"
)

// addressOf returns nil for a client that does not come over TCP.
func addressOf(from net.Addr) net.IP {
	if tcp, ok := from.(*net.TCPAddr); ok {
		return tcp.IP
	}
	return nil
}

// hostOf returns the name of a client's host. No name is looked up, so that is localhost or an address.
func hostOf(address net.IP) string {
	if address == nil || address.Equal(net.IPv4(127, 0, 0, 1)) || address.Equal(net.IPv6loopback) {
		return localhost
	}
	return address.String()
}

// match returns the account that a client logs in to, or nil. That is the one with the most
// specific host, and of two such the one that is not anonymous.
func (d directory) match(name string, address net.IP) (best *account) {
	for id, candidate := range d {
		if (id.User == name || id.User == "") && hostMatches(id.Host, address) && (best == nil || compareAccounts(id, keyOf(best.User)) > 0) {
			best = candidate
		}
	}
	return best
}

func compareAccounts(a, b key) int {
	kindA, lengthA := specificity(a.Host)
	kindB, lengthB := specificity(b.Host)
	return cmp.Or(cmp.Compare(kindA, kindB), cmp.Compare(lengthA, lengthB), cmp.Compare(a.User, b.User), cmp.Compare(a.Host, b.Host))
}

// hostKind orders the ways of writing a host, from the least specific.
type hostKind int

const (
	emptyHost hostKind = iota
	everyHost
	hostPattern
	hostNetwork
	hostName
	hostAddress
)

// specificity returns a host's kind, and the length of the prefix that a network or a pattern fixes.
func specificity(host string) (kind hostKind, length int) {
	switch wildcard, network := strings.IndexAny(host, "%_"), networkOf(host); {
	case host == "":
		return emptyHost, 0
	case host == anyHost:
		return everyHost, 0
	case wildcard >= 0:
		return hostPattern, wildcard
	case network != nil:
		length, _ = network.Mask.Size()
		return hostNetwork, length
	case net.ParseIP(host) != nil:
		return hostAddress, 0
	}
	return hostName, 0
}

// networkOf reads an address with a netmask or a prefix length. It returns nil for any other host.
func networkOf(host string) *net.IPNet {
	base, mask, _ := strings.Cut(host, "/")
	if dotted := net.ParseIP(mask).To4(); dotted != nil {
		return &net.IPNet{IP: net.ParseIP(base), Mask: net.IPMask(dotted)}
	}
	address, network, err := net.ParseCIDR(host)
	if err != nil {
		return nil
	}
	return &net.IPNet{IP: address, Mask: network.Mask}
}

var likeToGlob = strings.NewReplacer("%", "*", "_", "?", "*", `\*`, "?", `\?`, "[", `\[`, `\`, `\\`)

func hostMatches(host string, address net.IP) bool {
	if network := networkOf(host); network != nil {
		// As in MySQL, a network with bits set beyond its mask holds no address.
		return address != nil && address.Mask(network.Mask).Equal(network.IP) && network.IP != nil
	}
	like := func(name string) bool {
		matches, _ := path.Match(likeToGlob.Replace(strings.ToLower(host)), name) // The pattern is well formed.
		return matches
	}
	return host == "" || like(hostOf(address)) || address != nil && like(address.String())
}
