package country

import (
	"slices"

	"github.com/ue-emergency/ue-emergencyd/numbers"
)

// Login is how the device authenticated to a Wi-Fi network.
type Login uint8

// The kinds of login.
const (
	NoLogin     Login = iota // an open network, or an emergency login with no credentials
	SecretLogin              // PSK, SAE, or 802.1X with any other method
	SIMLogin                 // EAP-AKA' or EAP-AKA
)

// Arrival is how an ANQP answer reached the device.
type Arrival struct {
	AP         BSSID
	Network    string // the SSID
	Associated bool   // with this access point, from the query to the answer
	Protected  bool   // it came in a protected frame
	Login      Login
}

// Doubt is why an ANQP answer is only advisory. "" is none.
type Doubt string

// The doubts.
const (
	NotAssociated Doubt = "notAssociated"
	NoOperator    Doubt = "notOperatorLogin"
	Unprotected   Doubt = "unprotected"
	BareDigits    Doubt = "bareDigits"
	NoCountry     Doubt = "noCountry"
	OtherOperator Doubt = "operatorMismatch"
)

// Doubt judges an arrival by TS 24.302 6.4.1 and the trusted networks.
func (s Settings) Doubt(a Arrival) Doubt {
	switch {
	case !a.Associated:
		return NotAssociated
	case a.Login != SIMLogin && !s.names(a):
		return NoOperator
	case !a.Protected:
		return Unprotected
	}
	return ""
}

func (s Settings) names(a Arrival) bool {
	return a.Login != NoLogin && slices.Contains(s.TrustNetworks, a.Network)
}

// Answer is an access point's answer to an ANQP query.
type Answer struct {
	Arrival
	// Operator is the realm of the EAP identity, if it names a PLMN.
	Operator numbers.PLMN
	// Reachable is the access point's 3GPP Cellular Network element.
	Reachable []numbers.PLMN
	Element   numbers.Element
	URIs      []numbers.ServiceURIs
}

func (e Answer) apply(s *State) {
	here := s.place.country
	urn, bare := e.pick(here)
	hasURN := urn.MCC != "" && (len(urn.Numbers) > 0 || e.onlyEmptyURNs(urn.MCC))
	if !hasURN && len(bare) == 0 && len(e.URIs) == 0 {
		return
	}
	s.wifi.forget(e.AP)

	// Service URIs share the URN's country, and whatever names none belongs
	// to the current one.
	of := here
	if urn.MCC != "" {
		of = OfMCC(urn.MCC)
	}
	doubt := s.settings.Doubt(e.Arrival)
	bareDoubt := doubt
	switch {
	case doubt != "":
	case urn.MCC == "" && here == "":
		doubt = NoCountry
	case !e.operatorIn(of, urn.MCC):
		doubt = OtherOperator
	}
	storeURN := hasURN && doubt == ""
	switch {
	case bareDoubt != "":
	case !s.settings.names(e.Arrival):
		bareDoubt = BareDigits
	case here == "":
		bareDoubt = NoCountry
	case storeURN && of != here: // one list cannot be of two countries
		bareDoubt = BareDigits
	}

	switch {
	case bareDoubt != "":
		s.wifi.hear(heard{ap: e.AP, doubt: bareDoubt, numbers: bare})
	case storeURN:
		urn.Numbers = numbers.Join(urn.Numbers, bare)
	case len(bare) > 0:
		s.storeAnswer(e.AP, "", here, bare)
	}
	if storeURN {
		s.storeAnswer(e.AP, urn.MCC, of, urn.Numbers)
	}
	if doubt != "" {
		s.wifi.hear(heard{ap: e.AP, named: urn.MCC != "", country: of, doubt: doubt, numbers: urn.Numbers, uris: e.URIs})
	} else if len(e.URIs) > 0 {
		s.uris.replace(held{source: numbers.FromANQP, country: of, uris: e.URIs})
	}
}

func (s *State) storeAnswer(ap BSSID, mcc string, country ISO, list []numbers.Number) {
	s.store(numbers.FromANQP, mcc, country, list)
	s.wifi.vouch = Link{AP: ap, Country: country}
}

// pick joins the element's URNs of one country: the device's, else the first.
// With no URN, the MCC is "". The bare digits come apart.
func (e Answer) pick(here ISO) (urn numbers.List, bare []numbers.Number) {
	units := e.Element.Units
	first := slices.IndexFunc(units, func(u numbers.List) bool { return here != "" && OfMCC(u.MCC) == here })
	if first < 0 {
		first = slices.IndexFunc(units, func(u numbers.List) bool { return u.MCC != "" })
	}
	if first >= 0 {
		urn.MCC = units[first].MCC
	}
	for _, u := range units {
		switch {
		case u.MCC == "":
			bare = numbers.Join(bare, u.Numbers)
		case sameCountry(u.MCC, urn.MCC):
			urn.Numbers = numbers.Join(urn.Numbers, u.Numbers)
		}
	}
	return urn, bare
}

func sameCountry(a, b string) bool { return a == b || OfMCC(a) != "" && OfMCC(a) == OfMCC(b) }

// onlyEmptyURNs reports that the empty URN stands alone, which it must to
// empty the list. A unit that could not be read may have held numbers.
func (e Answer) onlyEmptyURNs(mcc string) bool {
	return len(e.Element.Skipped) == 0 && !slices.ContainsFunc(e.Element.Units, func(u numbers.List) bool {
		return len(u.Numbers) > 0 || !sameCountry(u.MCC, mcc)
	})
}

// operatorIn is the test of TS 24.302 I.2.4. It passes if no operator is known.
func (e Answer) operatorIn(country ISO, mcc string) bool {
	operators := e.Reachable
	if e.Operator.MCC != "" {
		operators = []numbers.PLMN{e.Operator}
	}
	return len(operators) == 0 || slices.ContainsFunc(operators, func(p numbers.PLMN) bool {
		return p.MCC == mcc || country != "" && OfMCC(p.MCC) == country
	})
}
