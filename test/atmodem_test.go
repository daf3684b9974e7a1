//go:build system

package test

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
)

// The values of +CREG.
const (
	registeredHome = 1
	searching      = 2
	roaming        = 5
	emergencyOnly  = 8
)

// atModem answers as many AT commands as ModemManager and oFono need.
type atModem struct {
	listener net.Listener
	imei     string

	mu           sync.Mutex // guards the fields below, and orders the output
	conn         net.Conn
	card         int // the last digit of the ICCID and the IMSI; 0 is no SIM
	registration int
	plmn         string
	numeric      bool
}

func newATModem(t testing.TB, network, address, imei, plmn string) *atModem {
	m := &atModem{listener: get(net.Listen(network, address))(t), imei: imei, card: 1, registration: registeredHome, plmn: plmn}
	t.Cleanup(func() { _ = m.listener.Close() })
	go func() {
		for {
			conn, err := m.listener.Accept()
			if err != nil {
				return
			}
			m.with(func() { m.conn = conn })
			go m.serve(conn)
		}
	}()
	return m
}

func (m *atModem) with(change func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	change()
}

func (m *atModem) say(line string) { fmt.Fprintf(m.conn, "\r\n%s\r\n", line) }

func (m *atModem) register(state int, plmn string) {
	m.with(func() {
		m.registration, m.plmn = state, plmn
		m.say(fmt.Sprintf(`+CREG: %d,"%s","0001"`, state, ("0000" + plmn)[len(plmn):]))
	})
}

func (m *atModem) serve(conn net.Conn) {
	defer conn.Close()
	for in := bufio.NewReader(conn); ; {
		line, err := in.ReadString('\r')
		if err != nil {
			return
		}
		m.with(func() {
			for request := range strings.SplitSeq(strings.TrimPrefix(strings.TrimSpace(line), "AT"), ";") {
				answer := m.answer(request)
				if answer != "" {
					m.say(answer)
				}
				if strings.Contains(answer, "ERROR") {
					return
				}
			}
			m.say("OK")
		})
	}
}

func (m *atModem) answer(request string) string {
	if m.card == 0 && (strings.HasPrefix(request, "+CRSM") || request == "+CPIN?" || request == "+CIMI") {
		return "+CME ERROR: 10"
	}
	iccid := fmt.Sprintf(`+CRSM: 144,0,"989310000000000000F%d"`, m.card)
	const emergencyFile = `+CRSM: 144,0,"1700FF11F2FFFFFFFFFFFFFFFFFFFF"` // 7100 and 112
	if answer, known := map[string]string{
		"+GCAP": "+GCAP: +CGSM", "+CGMI": "Test", "+CGMM": "Test", "+CGMR": "1", "+CGSN": m.imei, "+CFUN?": "+CFUN: 1",
		"+CIMI": fmt.Sprint("22201000000000", m.card), "+CPIN?": "+CPIN: READY", "+SIMSTATE?": fmt.Sprint("+SIMSTATE: ", min(m.card, 1)),
		"+WS46=?": "+WS46: (12)", "+CSCS=?": `+CSCS: ("IRA")`, "+CSCS?": `+CSCS: "IRA"`, "+CSQ": "+CSQ: 20,99",
		"+CREG=?": "+CREG: (0-2)", "+CREG?": fmt.Sprintf(`+CREG: 2,%d,"0001","0001"`, m.registration), "+CGREG?": "+CGREG: 2,0",
		"+CIND=?": `+CIND: ("signal",(0-5))`, "+CIND?": "+CIND: 4", "+CMER=?": "+CMER: (0-3),(0),(0),(0-1),(0)",
		"+CRSM=176,12258,0,0,10": iccid, "+CRSM=176,28599,0,0,15": emergencyFile,
		"+CRSM=192,12258": `+CRSM: 144,0,"0000000A2FE2040000FFFF01020000"`, "+CRSM=192,28599": `+CRSM: 144,0,"0000000F6FB7040000FFFF01020000"`,
	}[withoutPath(request)]; known {
		return answer
	}
	switch {
	case strings.HasPrefix(request, "+COPS=3,"):
		m.numeric = request == "+COPS=3,2"
	case request == "+COPS?" && m.plmn == "":
		return "+COPS: 0"
	case request == "+COPS?" && m.numeric:
		return `+COPS: 0,2,"` + m.plmn + `"`
	case request == "+COPS?":
		return `+COPS: 0,0,"Test"`
	case strings.HasSuffix(request, "?"), strings.HasPrefix(request, "+CRSM"):
		return "ERROR"
	}
	return ""
}

// withoutPath drops what oFono appends to a request for a SIM file.
func withoutPath(request string) string {
	request, _, _ = strings.Cut(request, ",,")
	return strings.TrimSuffix(request, ",0,0,255")
}
