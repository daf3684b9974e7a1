package supplicant

import (
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRealmPLMN(t *testing.T) {
	const realm = "wlan.mnc001.mcc222.3gppnetwork.org"
	for identity, want := range map[string]string{
		`"6222010000000001@` + realm + `"`:                     "222001",
		`"6@NAI.EPC.MNC260.MCC310.3GPPNETWORK.ORG"`:            "310260",
		`"wlan.mnc001.mcc228.3gppnetwork.org!6@` + realm + `"`: "222001",
		hex.EncodeToString([]byte("\x00secret@" + realm)):      "222001",
		`"` + realm + `!6@example.org"`:                        "",
		`"6@` + realm + `.example.org"`:                        "",
		`"6@wlan.mnc0001.mcc22.3gppnetwork.org"`:               "",
		`"` + realm + `"`:                                      "",
		"":                                                     "",
	} {
		require.Equal(t, want, realmPLMN(identity).String(), identity)
	}
}

func TestControlPath(t *testing.T) {
	require.Equal(t, "/run/w/wlan0", controlPath("DIR=/run/w GROUP=netdev", "wlan0"))
	require.Equal(t, "/run/w/wlan0", controlPath("/run/w", "wlan0"))
	require.Empty(t, controlPath("", "wlan0"))
}

func TestEAPMethodTakesTheBestWitness(t *testing.T) {
	const sha256 = "WPA2-EAP-SHA256"
	for _, c := range []struct {
		status, signalled, authMode string
		allowed                     []string
		want                        string
	}{
		{"50 (EAP-AKA')", "", sha256, nil, "AKA'"},
		{"25 (EAP-PEAP)", "AKA'", sha256, nil, "PEAP"},
		{"", "AKA", sha256, []string{"AKA", "PEAP"}, "AKA"},
		{"", "", "EAP-AKA'", nil, "AKA'"},
		{"", "", sha256, []string{"AKA'", "AKA"}, "AKA'"},
		{"", "", sha256, []string{"AKA'", "PEAP"}, ""},
		{"", "", sha256, nil, ""},
		{"50 (EAP-AKA')", "", sha256, []string{"PEAP"}, ""},
	} {
		d := device{association: association{method: c.signalled, authMode: c.authMode, network: &network{methods: c.allowed}}}
		require.Equal(t, c.want, d.eapMethod(statusReply{"selectedMethod": c.status}), "%+v", c)
	}
}

func FuzzControlReplies(f *testing.F) {
	f.Add("GAS-RESPONSE-INFO addr=02:00:00:00:00:00 dialog_token=125 status_code=0 resp_len=58")
	f.Add("bssid=02:00:00:00:00:00\npmf=2\nselectedMethod=50 (EAP-AKA')\n")
	f.Add(`"6@wlan.mnc001.mcc222.3gppnetwork.org"`)
	f.Fuzz(func(t *testing.T, reply string) {
		if info, ok := parseGASInfo(reply); ok && info.address != "" {
			require.LessOrEqual(t, info.length, maxGASResponse)
			again, _ := parseGASInfo(fmt.Sprintf("GAS-RESPONSE-INFO addr=%s dialog_token=%d status_code=%d resp_len=%d", info.address, info.token, info.status, info.length))
			require.Equal(t, info, again)
		}
		status := statusReply(parseFields("wpa_state=SCANNING\n"+reply, "\n"))
		require.Equal(t, "SCANNING", status["wpa_state"])
		require.Contains(t, reply, status.eapMethod())
		require.Regexp(t, `^(\d{5,6})?$`, realmPLMN(reply).String())
	})
}
