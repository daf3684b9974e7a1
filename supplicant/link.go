package supplicant

import (
	"cmp"
	"context"
	"encoding/hex"
	"path"
	"slices"
	"strings"

	"github.com/godbus/dbus/v5"

	"github.com/ue-emergency/ue-emergencyd/internal/bus"
	"github.com/ue-emergency/ue-emergencyd/numbers"
)

// association gathers what the signals say about the link being made.
type association struct {
	bss      dbus.ObjectPath
	authMode string
	network  *network // nil until read
	proposed string   // the EAP method under way
	method   string   // the EAP method that succeeded
}

// network is what matters of a network's configuration.
type network struct {
	id       string
	methods  []string // the EAP methods that it allows; none means any
	operator numbers.PLMN
}

func (d *device) updateAssociation(p bus.Properties) {
	if mode, ok := p["CurrentAuthMode"].Value().(string); ok {
		d.authMode = mode
	}
	if bss, ok := p["CurrentBSS"].Value().(dbus.ObjectPath); ok && bss != d.bss {
		d.bss, d.Link, d.network = bss, nil, nil
	}
	state, ok := p["State"].Value().(string)
	if !ok {
		return
	}
	d.State = state
	switch state {
	case "completed":
		d.Associating = false
	case "group_handshake": // on a link that is up, only a new group key
		d.Associating = d.Link == nil
	case "associated", "4way_handshake":
		d.Associating, d.Link = true, nil
	case "authenticating", "associating":
		d.Associating, d.Link, d.network, d.method = true, nil, nil, ""
	default:
		d.Associating, d.Link, d.network, d.method = false, nil, nil, ""
	}
}

func (d *device) seeEAP(status, parameter string) {
	switch {
	case status == "started":
		d.proposed = ""
	case status == "accept proposed method":
		d.proposed = parameter
	case status == "completion" && parameter == "success":
		d.method = d.proposed
	case status == "completion":
		d.method = ""
	}
}

// readLink makes the Link once the association is complete. It reads the
// network while the handshake still runs, so that the first query is not held up.
func (s *session) readLink(ctx context.Context, d *device) (err error) {
	if d.Link != nil || !slices.Contains([]string{"associated", "4way_handshake", "completed"}, d.State) {
		return nil
	}
	if d.network == nil {
		if d.network, err = s.readNetwork(ctx, d.path); err != nil {
			return err
		}
	}
	i := slices.IndexFunc(d.BSSs, func(b BSS) bool { return b.path == d.bss })
	if d.State != "completed" || d.network == nil || i < 0 {
		return nil // a later signal brings what is missing
	}

	link := &Link{ID: s.client.next(), BSSID: d.BSSs[i].BSSID, SSID: d.BSSs[i].SSID, KeyMgmt: d.authMode}
	status, err := readStatus(ctx, d.control)
	if err != nil && d.ControlErr == nil {
		return err // start afresh, rather than hold this link for unprotected as long as it lasts
	}
	if err == nil && status["wpa_state"] == "COMPLETED" && status["bssid"] == link.BSSID.String() && status["id"] == d.network.id {
		link.status, link.KeyMgmt = status.association(), status["key_mgmt"]
		link.Protected = status["pmf"] == "1" || status["pmf"] == "2"
	} else {
		status = nil
	}
	mentions := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(link.KeyMgmt, word) })
	}
	if mentions("EAP", "802.1X", "FILS") {
		link.Authenticated, link.EAP, link.Operator = true, d.eapMethod(status), d.network.operator
	} else {
		link.Authenticated = mentions("PSK", "SAE")
	}
	d.Link = link
	return nil
}

// eapMethod asks each witness in turn. CurrentAuthMode names the method for
// plain WPA-EAP only; a late start or a cached key shows no EAP signal; and the
// configuration settles it only if it leaves no real choice.
func (d *device) eapMethod(status statusReply) string {
	fromAuthMode, named := strings.CutPrefix(d.authMode, "EAP-")
	if !named || fromAuthMode == "NO-EAP" || fromAuthMode == "UNKNOWN" {
		fromAuthMode = ""
	}
	allowed, fromConfig := d.network.methods, ""
	notAKA := func(method string) bool { return method != "AKA" && method != "AKA'" }
	if len(allowed) == 1 || len(allowed) > 1 && !slices.ContainsFunc(allowed, notAKA) {
		fromConfig = allowed[0]
	}
	method := cmp.Or(status.eapMethod(), d.method, fromAuthMode, fromConfig)
	if len(allowed) > 0 && !slices.Contains(allowed, method) {
		return "" // left over from another network
	}
	return method
}

func (s *session) readNetwork(ctx context.Context, iface dbus.ObjectPath) (*network, error) {
	// The change of CurrentNetwork is not always signalled.
	current, err := bus.Get[dbus.ObjectPath](ctx, s.peer, iface, ifaceIface, "CurrentNetwork")
	if err != nil || current == "/" || current == "" {
		return nil, err
	}
	p, err := bus.Get[bus.Properties](ctx, s.peer, current, ifaceNetwork, "Properties")
	if err != nil {
		return nil, err
	}
	return &network{
		id:       path.Base(string(current)),
		methods:  strings.Fields(bus.Prop[string](p, "eap")),
		operator: cmp.Or(realmPLMN(bus.Prop[string](p, "identity")), realmPLMN(bus.Prop[string](p, "anonymous_identity"))),
	}, nil
}

// realmPLMN reads the operator from an identity as the supplicant prints it,
// quoted or in hex. In a decorated identity, home!user@visited, the realm
// after the @ is the visited one (TS 23.003 19.3.3).
func realmPLMN(identity string) numbers.PLMN {
	if decoded, err := hex.DecodeString(identity); err == nil {
		identity = string(decoded)
	}
	at := strings.LastIndexByte(identity, '@')
	realm, is3GPP := strings.CutSuffix(strings.ToLower(strings.TrimRight(identity[at+1:], `".`)), ".3gppnetwork.org")
	labels := strings.Split(strings.TrimSuffix(realm, ".pub"), ".")
	if at < 0 || !is3GPP || len(labels) < 2 {
		return numbers.PLMN{}
	}
	mnc, hasMNC := strings.CutPrefix(labels[len(labels)-2], "mnc")
	mcc, hasMCC := strings.CutPrefix(labels[len(labels)-1], "mcc")
	plmn, err := numbers.ParsePLMN(mcc + mnc)
	if err != nil || !hasMNC || !hasMCC || len(mcc) != 3 {
		return numbers.PLMN{}
	}
	return plmn
}
