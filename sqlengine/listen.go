package sqlengine

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"
)

func listen(address string) (net.Listener, error) {
	l, err := net.Listen("tcp", address)
	if failure := new(net.OpError); errors.As(err, &failure) {
		err = failure.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
	}
	return patientListener{l}, nil
}

func isLoopback(l net.Listener) bool {
	address, ok := l.Addr().(*net.TCPAddr)
	return ok && address.IP.IsLoopback()
}

// patientListener outlasts a shortage of file descriptors. vitess stops accepting at the first error.
type patientListener struct {
	net.Listener
}

func (l patientListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err == nil || errors.Is(err, net.ErrClosed) {
			return conn, err
		}
		slog.Warn("cannot accept a connection", "error", err)
		time.Sleep(100 * time.Millisecond)
	}
}
