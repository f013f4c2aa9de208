//go:build cgo || !darwin

package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	pd "github.com/tikv/pd/client"
	"github.com/tikv/pd/client/opt"
)

// dialDriver connects to PD through each member at once. The library would ask them in turn,
// and wait for a silent one as long as for any call. A client learns of the other members from the first.
func (c Config) dialDriver() (pd.Client, error) {
	type outcome struct {
		driver pd.Client
		err    error
		// keep spares the client from the end of the dial, unless that has come.
		keep func() bool
	}
	dialing, end := context.WithTimeout(context.Background(), c.Timeout)
	defer end()
	outcomes := make(chan outcome)
	for _, member := range c.PD {
		go func() {
			ctx, cancel := context.WithCancel(context.Background())
			keep := context.AfterFunc(dialing, cancel)
			driver, err := pd.NewClientWithContext(ctx, []string{member}, pd.SecurityOption{CAPath: c.CA, CertPath: c.Cert, KeyPath: c.Key},
				opt.WithCustomTimeoutOption(c.Timeout), opt.WithMaxErrorRetry(2))
			outcomes <- outcome{driver, err, keep}
		}()
	}
	var first pd.Client
	var failure error
	mixed := false
	for range c.PD {
		switch o := <-outcomes; {
		case o.err != nil:
			failure = cmp.Or(failure, o.err)
		case first == nil && o.keep():
			// The others have a little longer to show that they are of another cluster.
			first = o.driver
			time.AfterFunc(c.Timeout/5, end)
		default:
			mixed = mixed || (first != nil && o.driver.GetClusterID(dialing) != first.GetClusterID(dialing))
			o.driver.Close()
		}
	}
	if first == nil {
		return nil, fmt.Errorf("%w: PD does not answer; check its address and TLS settings: %w", ErrUnavailable, cmp.Or(failure, dialing.Err()))
	} else if mixed {
		first.Close()
		return nil, errors.New("the addresses of PD belong to different clusters")
	}
	return first, nil
}
