package sqlengine

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/tqdb/tqdb/sqlengine/internal/files"
)

func (e *Engine) listen(config Config) (err error) {
	if config.Listen != "" {
		if e.network, err = listen("tcp", config.Listen); err != nil {
			return err
		}
	}
	if config.Metrics != "" {
		if e.metrics, err = listen("tcp", config.Metrics); err != nil {
			return err
		}
		if !isLoopback(e.metrics) {
			return fmt.Errorf("refusing to serve metrics on %s, which is not a loopback address", config.Metrics)
		}
	}
	// One in the data directory must wait for the store, which needs to find that empty.
	if config.Socket == "" || config.DataDir != "" && files.Holds(config.DataDir, config.Socket) {
		return nil
	}
	return e.listenOnSocket(config.Socket)
}

func (e *Engine) listenOnSocket(path string) (err error) {
	if most := len(syscall.RawSockaddrUnix{}.Path) - 1; len(path) > most {
		return fmt.Errorf("cannot listen on %s: the path of a socket can have at most %d bytes", path, most)
	}
	if info, err := os.Lstat(path); err == nil && info.Mode().Type() != fs.ModeSocket {
		return fmt.Errorf("cannot listen on %s: it exists, and is not a socket", path)
	} else if err == nil && isAbandoned(path) {
		if err := os.Remove(path); err != nil {
			return err
		}
	}
	if e.socket, err = listen("unix", path); err != nil {
		return err
	}
	// As over loopback, anyone may connect, and the accounts decide who gets in.
	return os.Chmod(path, 0o777)
}

// isAbandoned reports whether a socket is one that a killed server left behind.
func isAbandoned(path string) bool {
	conn, err := net.Dial("unix", path)
	if err == nil {
		_ = conn.Close() // Nothing was sent.
	}
	return errors.Is(err, syscall.ECONNREFUSED)
}

func listen(network, address string) (net.Listener, error) {
	l, err := net.Listen(network, address)
	if failure := new(net.OpError); errors.As(err, &failure) {
		err = failure.Err
	}
	if malformed, ok := errors.AsType[*net.AddrError](err); ok {
		err = fmt.Errorf("%s; write HOST:PORT, such as 127.0.0.1:3306", malformed.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
	}
	return patientListener{l}, nil
}

func addrOf(l net.Listener) net.Addr {
	if l == nil {
		return nil
	}
	return l.Addr()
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
