package main

import (
	"bufio"
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
	"sync"
)

// replay is the column for a server that only sends again the bytes of tqdb's answer. It is the floor that the client sets.
const replay = "replay"

// timeReplays fills that column for some tasks.
func (e *engine) timeReplays(tasks []*task) (err error) {
	upstream := fmt.Sprint("127.0.0.1:", e.server.Port)
	process := exec.CommandContext(e.ctx, e.self, replay, upstream)
	output, err := process.StdoutPipe()
	if err = errors.Join(err, process.Start()); err != nil {
		return err
	}
	defer func() { _, _ = process.Process.Kill(), process.Wait() }() // It ends by itself when its client leaves.
	address, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		return err
	}
	replayer := &engine{bench: e.bench, name: replay}
	if replayer.db, err = sql.Open(e.server.Driver, strings.Replace(e.server.DSN, upstream, strings.TrimSpace(address), 1)); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, replayer.db.Close()) }()
	if replayer.conn, err = replayer.db.Conn(e.ctx); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, replayer.conn.Close()) }()
	err = replayer.exec("USE bench")
	for i := 0; i < len(tasks) && err == nil; i++ {
		if _, err = replayer.once(tasks[i].plain); err == nil {
			err = replayer.time(tasks[i], "", nil)
		}
	}
	return err
}

// serveReplays prints an address, and passes the packets of the one client that comes there on to a server.
// If a packet is the same as the last, it sends that one's answer again, and asks nobody.
func serveReplays(upstream string) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Println(listener.Addr())
	client, err := listener.Accept()
	if err != nil {
		return err
	}
	server, err := net.Dial("tcp", upstream)
	if err != nil {
		return err
	}
	answer := new(recording)
	go func() { _, _ = io.Copy(io.MultiWriter(answer, client), server) }() // The client sees any failure.
	var last []byte
	for requests := bufio.NewReader(client); ; {
		packet, err := readPacket(requests)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil && bytes.Equal(packet, last) {
			_, err = client.Write(answer.take(true))
		} else if last = packet; err == nil {
			answer.take(false)
			_, err = server.Write(packet)
		}
		if err != nil {
			return err
		}
	}
}

func readPacket(from *bufio.Reader) ([]byte, error) {
	const headerBytes = 4
	header, err := from.Peek(headerBytes)
	if err != nil {
		return nil, err
	}
	packet := make([]byte, headerBytes+(int(header[0])|int(header[1])<<8|int(header[2])<<16))
	_, err = io.ReadFull(from, packet)
	return packet, err
}

// recording is the bytes that a server has sent.
type recording struct {
	mu    sync.Mutex
	bytes []byte
}

func (r *recording) Write(more []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bytes = append(r.bytes, more...)
	return len(more), nil
}

// take returns them, and starts anew unless they are to be kept.
func (r *recording) take(keeps bool) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	taken := r.bytes
	if !keeps {
		r.bytes = nil
	}
	return taken
}
