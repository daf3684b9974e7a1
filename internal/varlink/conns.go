package varlink

import (
	"cmp"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// A desktop has a few dialers; these are far above that.
	maxConnsPerUser = 128
	maxConns        = 512
	// spareDescriptors are left for the bus, the state file and the like.
	spareDescriptors = 32
)

// Credentials say who a peer was when it connected.
type Credentials struct {
	UID    uint32
	Groups []uint32 // primary and supplementary
}

type conn struct {
	*net.UnixConn
	uid, gid uint32
	pid      int32
	table    *table
	opened   uint64
	lastCall atomic.Uint64 // 0 if it has made none
}

func (c *conn) used() { c.lastCall.Store(c.table.ticks.Add(1)) }

func (c *conn) control(f func(fd int) error) error {
	raw, err := c.SyscallConn()
	if err != nil {
		return err
	}
	var inner error
	err = raw.Control(func(fd uintptr) { inner = f(int(fd)) })
	return errors.Join(err, inner)
}

func (c *conn) credentials() Credentials {
	groups := make([]uint32, 64)
	err := c.control(func(fd int) error {
		for {
			size := uint32(4 * len(groups))
			_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(fd), unix.SOL_SOCKET, unix.SO_PEERGROUPS,
				uintptr(unsafe.Pointer(&groups[0])), uintptr(unsafe.Pointer(&size)), 0)
			switch errno {
			case 0:
				groups = groups[:size/4]
				return nil
			case unix.ERANGE:
				groups = make([]uint32, size/4)
			default:
				return errno
			}
		}
	})
	if err != nil { // before Linux 4.13 only the primary group is known
		groups = nil
	}
	return Credentials{UID: c.uid, Groups: append(groups, c.gid)}
}

// table holds the open connections. When it is full, the newcomer is let in
// and the heaviest user loses one: a dialer that connects must get its answer.
type table struct {
	limit int
	ticks atomic.Uint64

	mu      sync.Mutex // guards the maps
	conns   map[*conn]struct{}
	perUser map[uint32]int
	perPID  map[int32]int
}

func newTable() *table {
	t := &table{limit: maxConns, conns: map[*conn]struct{}{}, perUser: map[uint32]int{}, perPID: map[int32]int{}}
	var files unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &files) == nil && files.Cur < maxConns+spareDescriptors {
		t.limit = max(int(files.Cur)-spareDescriptors, 4)
	}
	return t
}

func (t *table) add(socket *net.UnixConn) (*conn, error) {
	c := &conn{UnixConn: socket, table: t, opened: t.ticks.Add(1)}
	err := c.control(func(fd int) error {
		peer, err := unix.GetsockoptUcred(fd, unix.SOL_SOCKET, unix.SO_PEERCRED)
		if err == nil {
			c.uid, c.gid, c.pid = peer.Uid, peer.Gid, peer.Pid
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	t.mu.Lock()
	full := len(t.conns) >= t.limit || t.perUser[c.uid] >= maxConnsPerUser
	t.mu.Unlock()
	if full {
		t.evict(func(other *conn) bool { return t.perUser[c.uid] < maxConnsPerUser || other.uid == c.uid })
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.conns[c] = struct{}{}
	t.perUser[c.uid]++
	t.perPID[c.pid]++
	return c, nil
}

func (t *table) remove(c *conn) {
	_ = c.Close()
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, open := t.conns[c]; !open {
		return
	}
	delete(t.conns, c)
	if t.perUser[c.uid]--; t.perUser[c.uid] == 0 {
		delete(t.perUser, c.uid)
	}
	if t.perPID[c.pid]--; t.perPID[c.pid] == 0 {
		delete(t.perPID, c.pid)
	}
}

func (t *table) evictOne() bool { return t.evict(func(*conn) bool { return true }) }

// evict closes the longest-idle connection of the heaviest process of the heaviest user.
func (t *table) evict(eligible func(*conn) bool) bool {
	var victim *conn
	t.mu.Lock()
	for c := range t.conns {
		if eligible(c) && (victim == nil || cmp.Or(
			cmp.Compare(t.perUser[victim.uid], t.perUser[c.uid]),
			cmp.Compare(t.perPID[victim.pid], t.perPID[c.pid]),
			cmp.Compare(c.lastCall.Load(), victim.lastCall.Load()),
			cmp.Compare(c.opened, victim.opened)) < 0) {
			victim = c
		}
	}
	t.mu.Unlock()
	if victim != nil {
		t.remove(victim)
	}
	return victim != nil
}

func (t *table) closeAll() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for c := range t.conns {
		_ = c.Close()
	}
}
