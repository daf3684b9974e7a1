package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ue-emergency/ue-emergencyd/country"
	"github.com/ue-emergency/ue-emergencyd/numbers"
)

// Expectation is an expect step.
type Expectation struct {
	kind     string
	number   string
	services *numbers.Services // nil for any
	reason   country.Reason    // "" for any
	country  country.ISO
}

var reasons = []country.Reason{
	country.Untrusted, country.OperatorMismatch, country.OtherCountry, country.NotPermitted,
	country.PermissionUnknown, country.LimitedService, country.CountryUnconfirmed,
}

var errExpectUsage = errors.New("expected one of: expect emergency NUMBER [SERVICE...], expect normal NUMBER, " +
	"expect advisory NUMBER [REASON], expect gone NUMBER, expect country ISO|unknown")

func parseExpectation(args []string) (_ *Expectation, err error) {
	if len(args) < 2 {
		return nil, errExpectUsage
	}
	e, rest := &Expectation{kind: strings.ToLower(args[0]), number: args[1]}, args[2:]
	switch {
	case e.kind == "emergency" && len(rest) > 0:
		e.services = new(numbers.Services)
		for name := range strings.FieldsSeq(strings.ReplaceAll(strings.Join(rest, " "), ",", " ")) {
			service, err := numbers.ParseService(name)
			if err != nil && !strings.EqualFold(name, "none") {
				return nil, err
			}
			*e.services |= service
		}
	case e.kind == "advisory" && len(rest) == 1:
		i := slices.IndexFunc(reasons, func(r country.Reason) bool { return strings.EqualFold(string(r), rest[0]) })
		if i < 0 {
			return nil, fmt.Errorf("%q is not a reason; there are: %v", rest[0], reasons)
		}
		e.reason = reasons[i]
	case len(rest) > 0, !slices.Contains([]string{"emergency", "normal", "advisory", "gone", "country"}, e.kind):
		return nil, errExpectUsage
	case e.kind == "country" && !strings.EqualFold(args[1], "unknown"):
		e.country, err = country.ParseISO(args[1])
	}
	return e, err
}

// Finding is what a device says of one dial string.
type Finding struct {
	Country   country.ISO
	Emergency bool
	Services  numbers.Services
	Reason    country.Reason // if it is advisory
}

func (e *Expectation) met(f Finding) bool {
	switch e.kind {
	case "emergency":
		return f.Emergency && (e.services == nil || *e.services == f.Services)
	case "normal":
		return !f.Emergency
	case "advisory":
		return f.Reason != "" && (e.reason == "" || e.reason == f.Reason)
	case "gone":
		return !f.Emergency && f.Reason == ""
	}
	return f.Country == e.country
}

// actual words a finding as the expectation that would have been met.
func (e *Expectation) actual(f Finding) string {
	switch {
	case e.kind == "country":
		return "country " + cmp.Or(string(f.Country), "unknown")
	case f.Emergency:
		return "emergency " + e.number + " " + cmp.Or(strings.Join(f.Services.Names(), " "), "none")
	case f.Reason != "":
		return "advisory " + e.number + " " + string(f.Reason)
	}
	return "gone " + e.number
}
