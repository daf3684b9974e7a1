package test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ue-emergency/ue-emergencyd/dialer"
)

const (
	italy       = "urn:3gpp:sos-anqp:mcc222"
	police7001  = italy + ":7001:sos.police"
	ikev2Police = "0000a0ae22f20403010710" // 7001, police, for MCC 222
)

// daemon is a running ue-emergencyd.
type daemon struct {
	*process
	t      testing.TB
	dir    string
	env    []string
	args   []string
	client *dialer.Client
}

// newDaemon prepares a daemon on this bus; "" is no bus.
func newDaemon(t testing.TB, busAddress string, args ...string) *daemon {
	d := &daemon{t: t, dir: tempDir(t)}
	d.env = []string{"UE_EMERGENCYD_SOCKET=" + d.socket(), "XDG_CACHE_HOME=" + d.dir, "LANG=C"}
	if busAddress != "" {
		d.env = append(d.env, "DBUS_SYSTEM_BUS_ADDRESS="+busAddress)
	}
	d.args = append([]string{"run", "--config", writeFile(t, d.config(), ""), "--state-dir", filepath.Dir(d.stateFile())}, args...)
	d.client = dialer.NewClient(d.socket())
	t.Cleanup(func() { _ = d.client.Close() })
	return d
}

func startDaemon(t testing.TB, busAddress string, args ...string) *daemon {
	d := newDaemon(t, busAddress, args...)
	d.start()
	return d
}

func (d *daemon) socket() string    { return filepath.Join(d.dir, "socket") }
func (d *daemon) config() string    { return filepath.Join(d.dir, "conf") }
func (d *daemon) stateFile() string { return filepath.Join(d.dir, "state", "state.json") }

func (d *daemon) command(args ...string) *exec.Cmd { return command(d.env, binary, args...) }

func (d *daemon) start() { d.startAs(d.command(d.args...)) }

func (d *daemon) startAs(cmd *exec.Cmd) {
	d.t.Helper()
	d.process = start(d.t, cmd)
	d.awaitOutput("msg=serving")
}

// crash kills the daemon, and starts it again.
func (d *daemon) crash() {
	d.stop(syscall.SIGKILL)
	d.start()
}

func (d *daemon) run(args ...string) result {
	d.t.Helper()
	return run(d.t, d.command(args...))
}

func (d *daemon) feed(words ...string) {
	d.t.Helper()
	d.run(append([]string{"feed"}, words...)...).ok(d.t)
}

// decode gives the JSON output of a command that must succeed.
func decode[T any](t testing.TB, r result) (value T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(r.ok(t)), &value))
	return value
}

// get gives the reply of a call that must succeed.
func get[T any](reply T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		require.NoError(t, err)
		return reply
	}
}

func (d *daemon) list() dialer.List     { return get(d.client.List(within(d.t)))(d.t) }
func (d *daemon) status() dialer.Status { return get(d.client.Status(within(d.t)))(d.t) }

// standing is "emergency", the reason why the number is advisory, or "gone".
func (d *daemon) standing(number string) string {
	list := d.list()
	is := func(n dialer.Number) bool { return n.Number == number }
	if slices.ContainsFunc(list.Numbers, is) {
		return "emergency"
	}
	if i := slices.IndexFunc(list.Advisory, is); i >= 0 {
		return list.Advisory[i].Reason
	}
	return "gone"
}

func (d *daemon) require(number, standing string) {
	d.t.Helper()
	require.Equal(d.t, standing, d.standing(number), number)
	require.Equal(d.t, standing == "emergency", get(d.client.Check(within(d.t), number))(d.t).Emergency, number)
}

func (d *daemon) await(number, standing string) {
	d.t.Helper()
	eventually(d.t, number+" to be "+standing, func() bool { return d.standing(number) == standing })
}

func (d *daemon) awaitStatus(what string, condition func(dialer.Status) bool) (status dialer.Status) {
	d.t.Helper()
	defer func() {
		if d.t.Failed() {
			d.t.Logf("the last status: %+v", status)
		}
	}()
	eventually(d.t, what, func() bool {
		status = d.status()
		return condition(status)
	})
	return status
}

func codes(problems []dialer.Problem) []string {
	var list []string
	for _, p := range problems {
		list = append(list, p.Code)
	}
	return list
}

func (d *daemon) awaitProblem(code string) {
	d.t.Helper()
	d.awaitStatus("the problem "+code, func(s dialer.Status) bool { return slices.Contains(codes(s.Problems), code) })
}

func linkOf(s dialer.Status) *dialer.Link {
	if len(s.Interfaces) == 0 {
		return nil
	}
	return s.Interfaces[0].Link
}

// awaitAnswer waits until the named network has been asked on the present
// link, and more often in all than before.
func (d *daemon) awaitAnswer(ssid string, before int) *dialer.Link {
	d.t.Helper()
	return linkOf(d.awaitStatus("an answer from "+ssid, func(s dialer.Status) bool {
		link := linkOf(s)
		return link != nil && link.SSID == ssid && link.Answer != nil && link.Answer.Queries > before
	}))
}

// askAgain has the associated access point asked, as a reload does.
func (d *daemon) askAgain() *dialer.Answer {
	d.t.Helper()
	link := linkOf(d.status())
	d.signal(syscall.SIGHUP)
	return d.awaitAnswer(link.SSID, link.Answer.Queries).Answer
}
