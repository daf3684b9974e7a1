//go:build system

package test

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// freeAddress is a loopback address whose port is free for UDP and TCP.
func freeAddress(t testing.TB) string {
	for {
		tcp := get(net.Listen("tcp", "127.0.0.1:0"))(t)
		udp, err := net.ListenPacket("udp", tcp.Addr().String())
		require.NoError(t, tcp.Close())
		if err == nil {
			require.NoError(t, udp.Close())
			return tcp.Addr().String()
		}
	}
}

func naptrName(mcc string) string {
	return "sos.en.epc.mcc" + mcc + ".visited-country.pub.3gppnetwork.org"
}

// startDNS serves Italy two numbers, France sixty, Austria a record that does
// not match, and Switzerland NXDOMAIN. For any other country it has no upstream, and refuses.
func startDNS(t *testing.T) (address string, server *process) {
	address = freeAddress(t)
	args := []string{
		"--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--log-queries", "--bind-interfaces", "--listen-address=127.0.0.1",
		"--port=" + strings.TrimPrefix(address, "127.0.0.1:"), "--local=/" + naptrName("228") + "/",
	}
	add := func(mcc string, replacements ...string) {
		for _, replacement := range replacements {
			args = append(args, "--naptr-record="+naptrName(mcc)+",100,999,,,,"+replacement)
		}
	}
	add("222", strings.Fields(ue(t, "encode", "--as", "dns", "--mcc", "222", "7015:ambulance", "7017:police,fire").ok(t))...)
	add("232", "other.example.org")
	for i := range 60 {
		add("208", fmt.Sprintf("sos.%d.%s", 7100+i, naptrName("208")))
	}
	server = start(t, command(nil, "dnsmasq", args...))
	server.awaitOutput("started")
	return address, server
}

func TestFeedDNS(t *testing.T) {
	t.Parallel()
	address, server := startDNS(t)
	d := startDaemon(t, "")
	d.run("feed", "dns", "--server", address).trouble(t, "give --mcc")
	d.run("feed", "dns", "--server", "localhost").trouble(t, "not an IP address")
	d.feed("country", "IT")
	learn := func() {
		d.feed("dns", "--server", address, "--source", "127.0.0.2", "--interface", "lo")
		require.Equal(t, "7017: emergency, police, fire (urn:service:sos.police, from dns)\n", d.run("check", "7017").ok(t))
	}
	learn()
	server.awaitOutput("from 127.0.0.2")

	silent := get(net.ListenPacket("udp", "127.0.0.1:0"))(t)
	defer silent.Close()
	d.run("feed", "dns", "--server", silent.LocalAddr().String(), "--timeout", "100ms").trouble(t, "timeout; nothing was changed")
	d.run("feed", "dns", "--server", address, "--mcc", "262").trouble(t, "REFUSED; nothing was changed")
	d.run("feed", "dns", "--server", address, "--interface", "nothere0").trouble(t, "binding to nothere0")
	d.require("7015", "emergency")

	for _, mcc := range []string{"228", "232"} {
		learn()
		require.Contains(t, d.run("feed", "dns", "--server", address, "--mcc", mcc).err, "now empty")
		d.require("7015", "gone")
	}

	d.feed("cell", "20801", "n3en=permitted") // this answer needs TCP
	d.feed("dns", "--server", address)
	require.Len(t, get(d.client.StoredList(within(t)))(t).Numbers, 60)
	d.require("7159", "emergency")
}

func TestTunnelUpScript(t *testing.T) {
	t.Parallel()
	address, _ := startDNS(t)
	d := startDaemon(t, "", "--country", "IT")
	up := func(env ...string) result {
		return run(t, command(append(env, d.env...), "../packaging/hooks/tunnel-up"))
	}

	up("TUNNEL_NOTIFY="+ikev2Police, "TUNNEL_DNS="+address).ok(t)
	d.require("7001", "emergency")
	require.Equal(t, 1, up("TUNNEL_DNS="+freeAddress(t)).status)
	d.require("7001", "emergency")
	up("TUNNEL_NOTIFY=0000a0ae", "TUNNEL_DNS="+freeAddress(t)+" "+address, "TUNNEL_ADDRESS=127.0.0.2", "TUNNEL_INTERFACE=lo").ok(t)
	d.require("7015", "emergency")
}
