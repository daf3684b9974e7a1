// Package feed reads what is fed to the daemon: first from the words of a
// command line or a scenario step into a request, then from the request into
// events. It does no I/O.
package feed

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ue-emergency/ue-emergencyd/dialer"
	"github.com/ue-emergency/ue-emergencyd/numbers"
)

// Words reads a feed of this kind (cell, sim, country, nas, ikev2 or dns). It
// checks the form; [Events] checks the values.
func Words(kind string, words []string) (f dialer.Feed, err error) {
	joined := strings.Join(words, " ")
	switch kind {
	case "cell":
		f.Cell, err = cellWords(words)
	case "sim":
		f.SIM, err = simWords(words)
	case "country":
		if len(words) != 1 || joined == "" {
			return f, errors.New("expected: country ISO|none")
		}
		if strings.EqualFold(joined, "none") {
			joined = ""
		}
		f.Country = &joined
	case "nas":
		f.NAS = &joined
	case "ikev2":
		f.IKEv2 = &joined
	case "dns":
		f.DNS, err = dnsWords(words)
	default:
		err = fmt.Errorf("cannot feed %q", kind)
	}
	return f, err
}

func cellWords(words []string) (*dialer.Cell, error) {
	const usage = "expected: cell PLMN|none [limited] [n3en=permitted|forbidden]"
	if len(words) == 0 {
		return nil, errors.New(usage)
	}
	cell := &dialer.Cell{Service: "registered", PLMN: words[0]}
	if strings.EqualFold(words[0], "none") {
		cell = &dialer.Cell{Service: "none"}
	}
	for _, word := range words[1:] {
		switch n3en, isN3EN := strings.CutPrefix(strings.ToLower(word), "n3en="); {
		case isN3EN && n3en != "" && cell.N3EN == "":
			cell.N3EN = n3en
		case strings.EqualFold(word, "limited"):
			cell.Service = "limited"
		default:
			return nil, fmt.Errorf("%q is out of place; %s", word, usage)
		}
	}
	return cell, nil
}

func simWords(words []string) (*dialer.SIM, error) {
	switch {
	case len(words) > 0 && strings.EqualFold(words[0], "present"):
		return &dialer.SIM{Present: true, Numbers: words[1:]}, nil
	case len(words) == 1 && strings.EqualFold(words[0], "absent"):
		return &dialer.SIM{}, nil
	}
	return nil, errors.New("expected: sim present [NUMBER...], or: sim absent")
}

// dnsWords lets "sos.police.17" stand for the whole replacement.
func dnsWords(words []string) (*dialer.DNS, error) {
	if len(words) == 0 {
		return nil, errors.New("expected: dns MCC [REPLACEMENT...]")
	}
	name, err := numbers.NAPTRName(words[0])
	dns := &dialer.DNS{MCC: words[0]}
	for _, replacement := range words[1:] {
		long := strings.TrimSuffix(replacement, ".") + "." + name
		if _, err := numbers.ParseNAPTR(long); err == nil {
			replacement = long
		}
		dns.Replacements = append(dns.Replacements, replacement)
	}
	return dns, err
}
