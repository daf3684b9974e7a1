package main

import (
	"fmt"
	"os"
	"testing"

	"github.com/nyaruka/phonenumbers"
	"github.com/stretchr/testify/require"

	"github.com/ue-emergency/ue-emergencyd/country"
)

func TestTableIsCurrent(t *testing.T) {
	want, err := generate()
	require.NoError(t, err)
	got, err := os.ReadFile("../../table_gen.go")
	require.NoError(t, err)
	require.Equal(t, string(want), string(got), "run: go generate ./country")
}

// The library's own matcher checks the expansion: it accepts each number in
// the table, and no other of two or three digits.
func TestTableAgreesWithTheLibrary(t *testing.T) {
	checked := 0
	for region := range phonenumbers.GetSupportedRegions() {
		iso, err := country.ParseISO(region)
		if err != nil {
			require.False(t, phonenumbers.IsEmergencyNumber("112", region), region)
			continue
		}
		listed := map[string]bool{}
		for _, n := range iso.Numbers() {
			require.True(t, phonenumbers.IsEmergencyNumber(n.Digits, region), "%s %s", region, n.Digits)
			listed[n.Digits] = true
		}
		for i := range 1100 {
			digits := fmt.Sprintf("%03d", i)
			if i >= 1000 {
				digits = digits[2:]
			}
			if !listed[digits] && phonenumbers.IsEmergencyNumber(digits, region) {
				t.Errorf("%s lacks %s", region, digits)
			}
		}
		checked++
	}
	require.Greater(t, checked, 235)
}
