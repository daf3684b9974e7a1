//go:build system

package test

import (
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const dialers = "../packaging/dialers/"

func TestExampleClients(t *testing.T) {
	t.Parallel()
	d := startDaemon(t, "", "--country", "CH")
	compiled := filepath.Join(d.dir, "check")
	must(t, "gcc", "-Wall", "-Wextra", "-Werror", "-fsanitize=undefined", "-o", compiled, dialers+"check.c")
	expect := func(statuses map[string]int) {
		for _, client := range []string{compiled, dialers + "check.py", dialers + "check.sh"} {
			for dial, status := range statuses {
				require.Equal(t, result{status: status}, run(t, command(d.env, client, dial)), "%s %q", client, dial)
			}
		}
	}
	expect(map[string]int{"117": 0, "１１２": 0, "1170": 1, "": 1, "--json": 1, `","number":"112`: 1, "\"emergency\":true\n\\": 1})
	d.stop(syscall.SIGTERM)
	expect(map[string]int{"112": 0, "9-1-1": 0, "117": 1, "1123": 1})
}

func TestSocat(t *testing.T) {
	t.Parallel()
	d := startDaemon(t, "")
	request := `{"method":"ue.emergency.Dialer.Check","parameters":{"number":"112"}}` + "\x00"
	require.Equal(t, `{"parameters":{"emergency":true,"match":{"number":"112","services":[],"urn":"urn:service:sos","sources":["builtin"]}}}`+"\x00",
		run(t, withInput(command(nil, "socat", "-t", "60", "-", "UNIX-CONNECT:"+d.socket()), request)).ok(t))
}

// nextInvite turns the next call down, and gives where it was addressed.
func nextInvite(t *testing.T, exchange net.PacketConn, seen map[string]bool) string {
	require.NoError(t, exchange.SetDeadline(time.Now().Add(patience)))
	for buffer := make([]byte, 8192); ; {
		n, from, err := exchange.ReadFrom(buffer)
		require.NoError(t, err)
		request := string(buffer[:n])
		if !strings.HasPrefix(request, "INVITE ") {
			continue
		}
		headers := regexp.MustCompile(`(?m)^(Via|From|To|Call-ID|CSeq): .*\n`).FindAllString(request, -1)
		get(exchange.WriteTo([]byte("SIP/2.0 486 Busy Here\r\n"+strings.Join(headers, "")+"Content-Length: 0\r\n\r\n"), from))(t)
		if id := regexp.MustCompile(`Call-ID: .*`).FindString(request); !seen[id] {
			seen[id] = true
			return strings.Fields(request)[1]
		}
	}
}

func TestTelHandlerWithBaresip(t *testing.T) {
	t.Parallel()
	must(t, "desktop-file-validate", dialers+"ue-emergency-dial.desktop")
	d, control := startDaemon(t, ""), freeAddress(t)
	exchange := get(net.ListenPacket("udp", "127.0.0.1:0"))(t)
	defer exchange.Close()
	writeFile(t, filepath.Join(d.dir, "accounts"), "<sip:me@127.0.0.1>;regint=0\n")
	writeFile(t, filepath.Join(d.dir, "config"), "sip_listen 127.0.0.1:0\nnet_interface 127.0.0.1\ndns_server "+freeAddress(t)+"\n"+
		"module_path /usr/lib/baresip/modules\nmodule g711.so\nmodule_tmp account.so\nmodule_app menu.so\nmodule_app ctrl_tcp.so\nctrl_tcp_listen "+control+"\n")
	start(t, command(nil, "stdbuf", "-oL", "baresip", "-f", d.dir)).awaitOutput("baresip is ready")
	writeFile(t, filepath.Join(d.dir, "ue-emergency-dial.conf"), fmt.Sprintf(
		"\ufeffbaresip = %s\r\na slip\r\nEmergency-Route = sip:sos-{number}@%s\r\nordinary-route = sip:{number}@%[2]s\r\n", control, exchange.LocalAddr()))

	handle := func(uri string) result {
		return run(t, command(append(d.env, "XDG_CONFIG_HOME="+d.dir), dialers+"ue-emergency-dial", uri))
	}
	seen := map[string]bool{}
	dial := func(uri, user string) {
		t.Helper()
		handle(uri).ok(t)
		require.Equal(t, "sip:"+user+"@"+exchange.LocalAddr().String(), nextInvite(t, exchange, seen))
	}
	d.feed("cell", "22201", "n3en=permitted")
	d.feed("ikev2", ikev2Police)
	dial("tel:70-01", "sos-7001")
	dial("tel:+39%2006%201234;ext=1", "+39061234")
	d.feed("cell", "22801", "n3en=permitted")
	dial("tel:70-01", "7001")
	dial("tel:%2331%23117", "sos-117")
	handle("tel:112@example.org").trouble(t, "not a telephone number")
	d.stop(syscall.SIGTERM)
	dial("tel:112", "sos-112")
}
