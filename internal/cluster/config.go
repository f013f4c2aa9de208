// Package cluster is a connection to TiKV. It confines the client library to one key
// prefix, and gives up on a cluster that has stopped answering.
package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strings"
	"time"
)

// The defaults of a Config.
const (
	DefaultPrefix  = "tqdb"
	DefaultTimeout = 5 * time.Second
)

// Config says how to reach a database on a TiKV cluster.
type Config struct {
	// PD lists the HOST:PORT of the placement driver's members.
	PD []string
	// Prefix names the database among those of the cluster. The default is "tqdb".
	Prefix string
	// CA, Cert and Key are PEM files. With all three, every connection uses TLS.
	CA, Cert, Key string
	// Timeout is how long the cluster may go without answering. The default is five seconds.
	Timeout time.Duration
	// ExternalGC leaves it to another of the cluster's users to advance garbage collection.
	ExternalGC bool
}

// String names the database.
func (c Config) String() string {
	return fmt.Sprintf("prefix %q of the TiKV cluster at %s", cmp.Or(c.Prefix, DefaultPrefix), strings.Join(c.PD, ","))
}

var validPrefix = regexp.MustCompile(`^[\w.-]{1,64}$`)

func (c Config) validate() error {
	for _, address := range c.PD {
		if host, port, err := net.SplitHostPort(address); err != nil || host == "" || port == "" {
			return fmt.Errorf("%q is not a HOST:PORT", address)
		}
	}
	switch files := []string{c.CA, c.Cert, c.Key}; {
	case !validPrefix.MatchString(c.Prefix):
		return errors.New("a prefix has up to 64 letters, digits, dots, dashes and underscores")
	case c.Timeout < 0:
		return errors.New("the timeout is negative")
	case slices.Contains(files, "") && strings.Join(files, "") != "":
		// The library would talk to PD in the clear.
		return errors.New("TLS needs a CA, a certificate and a key, all three")
	}
	return nil
}

// Timing is the pace of a server's duties.
type Timing struct {
	// Lease is how long a writer keeps its place without renewing it.
	Lease time.Duration
	// Beat is the time between renewals, of the lease and of the hold on old versions.
	Beat time.Duration
	// Hold is how long PD keeps old versions for a server that it does not hear from.
	Hold time.Duration
	// Collect is the time between garbage collections, and Retain the age of what they spare.
	Collect, Retain time.Duration
}

// Usual is the timing of a real cluster.
var Usual = Timing{Lease: 10 * time.Second, Beat: 2 * time.Second, Hold: 10 * time.Minute, Collect: 10 * time.Minute, Retain: 10 * time.Minute}
