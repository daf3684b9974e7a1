package varlink

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"
)

// maxReply holds a scan of some thousand access points.
const maxReply = 16 << 20

// ErrBroken marks a failure of the connection, as against an error reply.
var ErrBroken = errors.New("the connection to the daemon broke")

// Conn is a client's connection, for one call at a time.
type Conn struct {
	socket net.Conn
	in     *bufio.Reader
}

// Dial connects to a socket. It waits while the server's backlog is full.
func Dial(ctx context.Context, path string) (*Conn, error) {
	for {
		socket, err := new(net.Dialer).DialContext(ctx, "unix", path)
		if err == nil {
			return &Conn{socket: socket, in: bufio.NewReader(socket)}, nil
		}
		if !errors.Is(err, syscall.EAGAIN) {
			return nil, err
		}
		time.Sleep(time.Millisecond)
	}
}

// Close closes the connection.
func (c *Conn) Close() error { return c.socket.Close() }

// Invoke calls a method and gives each reply to each, until the last one or
// until each returns false. After anything but a last reply or an [*Error], the
// connection is of no more use.
func Invoke[In, Out any](ctx context.Context, c *Conn, method string, in In, more bool, each func(Out) bool) (err error) {
	message, err := json.Marshal(struct {
		Method     string `json:"method"`
		Parameters In     `json:"parameters"`
		More       bool   `json:"more,omitempty"`
	}{method, in, more})
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = c.socket.Close() })()
	// A server that refuses a request half-way says why before it closes.
	_, writeErr := c.socket.Write(append(message, 0))
	for {
		message, err := readMessage(c.in, maxReply)
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return fmt.Errorf("%w: %w", ErrBroken, errors.Join(writeErr, err))
		}
		var reply struct {
			Parameters Out    `json:"parameters"`
			Continues  bool   `json:"continues"`
			Error      string `json:"error"`
		}
		err = json.Unmarshal(message, &reply)
		if reply.Error != "" {
			failure := &Error{Name: reply.Error}
			_ = json.Unmarshal(message, failure) // parameters that are not strings are left out
			return failure
		}
		if err != nil {
			return fmt.Errorf("the daemon's reply: %w", err)
		}
		if !each(reply.Parameters) || !reply.Continues {
			return nil
		}
	}
}
