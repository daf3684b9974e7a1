package country

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ue-emergency/ue-emergencyd/numbers"
)

//go:generate go run ./internal/gentable

// ISO is an ISO 3166-1 alpha-2 code in upper case. "" is "unknown".
type ISO string

type region struct {
	iso     ISO
	numbers string // parted by spaces
}

// ParseISO reads a country code in any letter case. It accepts those that
// have an MCC or a row in the country table.
func ParseISO(s string) (ISO, error) {
	iso := ISO(strings.ToUpper(s))
	if len(s) == 2 && (iso.row() != "" || len(iso.MCCs()) > 0) {
		return iso, nil
	}
	if iso == "UK" {
		return "", fmt.Errorf("%q is not a country code: the United Kingdom is GB", s)
	}
	return "", fmt.Errorf("%q is not a country code: give two letters of ISO 3166, as in IT", s)
}

// OfMCC gives the country of a mobile country code, or "" for one that is
// unassigned, names no place, or does not have three digits.
func OfMCC(mcc string) ISO {
	code, err := strconv.ParseUint(mcc, 10, 16)
	if err != nil || len(mcc) != 3 || code >= uint64(len(mainCountry)) {
		return ""
	}
	return mainCountry[code]
}

// MCCs lists the country's mobile country codes, lowest first. A territory
// that shares another's code, such as Jersey, has none.
func (c ISO) MCCs() []string {
	var codes []string
	for code, iso := range mainCountry[:] {
		if iso == c && c != "" {
			codes = append(codes, strconv.Itoa(code))
		}
	}
	return codes
}

// Numbers gives the country's row of the built-in table. The table states no
// services.
func (c ISO) Numbers() []numbers.Number {
	var list []numbers.Number
	for digits := range strings.FieldsSeq(c.row()) {
		list = append(list, numbers.Number{Digits: digits})
	}
	return list
}

func (c ISO) row() string {
	i, found := slices.BinarySearchFunc(table[:], c, func(r region, c ISO) int { return cmp.Compare(r.iso, c) })
	if !found {
		return ""
	}
	return table[i].numbers
}

// inAmericas goes by the zones of E.212, and names the territories there that
// share another's code.
func (c ISO) inAmericas() bool {
	return c != "" && (slices.Contains(mainCountry[300:400], c) || slices.Contains(mainCountry[700:], c) ||
		slices.Contains([]ISO{"BL", "BQ", "MF", "MQ", "SX"}, c))
}
