//go:build system || lab

package test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// realBus is a private dbus-daemon.
type realBus struct {
	*process
	t      testing.TB
	socket string
	config string
}

// startBus starts one on which everybody may do everything, but for these rules.
func startBus(t testing.TB, rules string) *realBus {
	dir := tempDir(t)
	b := &realBus{t: t, socket: filepath.Join(dir, "bus")}
	b.config = writeFile(t, filepath.Join(dir, "bus.conf"), `<busconfig><listen>`+b.address()+`</listen><auth>EXTERNAL</auth>
<policy context="default"><allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>`+rules+`</policy></busconfig>`)
	b.start()
	return b
}

func (b *realBus) address() string { return "unix:path=" + b.socket }
func (b *realBus) env() []string   { return []string{"DBUS_SYSTEM_BUS_ADDRESS=" + b.address()} }

func (b *realBus) start() {
	if b.process != nil {
		b.stop(syscall.SIGKILL)
		_ = os.Remove(b.socket)
	}
	b.process = start(b.t, command(nil, "dbus-daemon", "--nofork", "--print-address", "--config-file", b.config))
	b.awaitOutput("guid=")
}
