package numbers

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const italy = "urn:3gpp:sos-anqp:mcc222"

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	require.NoError(t, err)
	return b
}

func requireSyntaxError(t *testing.T, err error, offset int, field string) {
	t.Helper()
	var syntax *SyntaxError
	require.ErrorAs(t, err, &syntax)
	require.Equal(t, fmt.Sprint(offset, " ", field), fmt.Sprint(syntax.Offset, " ", syntax.Field), "%v", err)
}

func units(texts ...string) []byte {
	var payload []byte
	for _, text := range texts {
		payload = append(append(payload, byte(len(text))), text...)
	}
	return payload
}

func counted(n int) []Number {
	list := make([]Number, n)
	for i := range list {
		list[i] = Number{Digits: fmt.Sprint(7000 + i), Services: Police}
	}
	return list
}

func TestParseURN(t *testing.T) {
	for urn, want := range map[string]List{
		italy:                                            {MCC: "222"},
		italy + ":112:sos.police:sos.ambulance":          {"222", []Number{{Digits: "112", Services: Police | Ambulance}}},
		italy + ":000:sos:1530:sos.marine":               {"222", []Number{{Digits: "000"}, {Digits: "1530", Services: Marine}}},
		italy + ":1:sos.fire:2:sos:1:sos.mountain":       {"222", []Number{{Digits: "1", Services: Fire | Mountain}, {Digits: "2"}}},
		italy + ":7:sos.gas:8:sos.police.municipal":      {"222", []Number{{Digits: "7"}, {Digits: "8"}}},
		italy + ":7:sos.animal-control.9":                {"222", []Number{{Digits: "7"}}},
		"\t URN:3GPP:SOS-ANQP:MCC222:7:SOS.Fire\r\n\x00": {"222", []Number{{Digits: "7", Services: Fire}}},
		"urn:3gpp:sos-anqp:mcc22:7:sos":                  {"22", []Number{{Digits: "7"}}},
	} {
		got, err := ParseURN(urn)
		require.NoError(t, err, urn)
		require.Equal(t, want, got, urn)
	}
}

func TestParseURNLocatesErrors(t *testing.T) {
	for _, c := range []struct {
		urn    string
		offset int
		field  string
	}{
		{"", 0, "prefix"},
		{"urn:3gpp:sos:mcc222", 12, "prefix"},
		{"urn:3gpp:sos-anqp:222", 18, "country"},
		{"  urn:3gpp:sos-anqp:mcc2222", 20, "country"},
		{italy + ":", 25, "number"},
		{italy + ":sos.fire", 25, "number"},
		{italy + ":11a:sos", 25, "number"},
		{italy + ":" + strings.Repeat("1", 21) + ":sos", 25, "number"},
		{italy + ":112", 28, "label"},
		{italy + ":112:113:sos", 28, "label"},
		{italy + ":112:police", 29, "label"},
		{italy + ":112:sos:", 33, "label"},
		{italy + ":112:sos.", 33, "label"},
		{italy + ":112:sos.-a", 33, "label"},
		{italy + ":112:sos.a-", 34, "label"},
		{italy + ":112:sos.a..b", 34, "label"},
		{italy + ":112:sos.\u212a", 33, "label"},
	} {
		_, err := ParseURN(c.urn)
		requireSyntaxError(t, err, c.offset, c.field)
	}
}

func TestListLimit(t *testing.T) {
	urn, err := List{"222", counted(MaxNumbers)}.URN()
	require.NoError(t, err)
	_, err = ParseURN(urn)
	require.NoError(t, err)
	_, err = ParseURN(urn + ":1:sos")
	require.ErrorContains(t, err, "more than 256")

	payload, err := EncodeElement(List{"222", counted(MaxNumbers - 1)})
	require.NoError(t, err)
	e := ParseElement(append(payload, units(italy+":1:sos:2:sos", "3")...))
	require.Equal(t, []Number{{Digits: "1"}}, e.Units[len(e.Units)-1].Numbers)
	require.Len(t, e.Skipped, 2)
}

func TestElementSkipsBadUnitsOnly(t *testing.T) {
	payload := append(units(italy+":7001:sos", "1x2", "", " 118\x00"), 0x05, '1')
	e := ParseElement(payload)
	require.Equal(t, []List{{"222", []Number{{Digits: "7001"}}}, {"", []Number{{Digits: "118"}}}}, e.Units)
	require.Len(t, e.Skipped, 3)
	requireSyntaxError(t, e.Skipped[0], 35, "unit")
}

func TestElementTellsEmptyFromMalformed(t *testing.T) {
	require.Equal(t, Element{}, ParseElement(nil))

	cut := ParseElement(unhex(t, "0531"))
	require.Empty(t, cut.Units)
	require.ErrorContains(t, cut.Skipped[0], "cut short")
}

func TestElementWithoutLengthOctet(t *testing.T) {
	e := ParseElement(unhex(t, "313132"))
	require.Empty(t, e.Units)
	require.ErrorContains(t, e.Skipped[0], "length octet seems to be missing: put 03 in front")
}

func TestServiceURIsAreNotNumbers(t *testing.T) {
	e := ParseElement(units("sos", "tel:112;sip:+112@example.com", "sos.fire", "tel:2995"))
	require.Empty(t, e.Units)
	require.ErrorContains(t, e.Skipped[0], "Emergency URN information")
}

func TestParseServiceURIs(t *testing.T) {
	entries, skipped := ParseServiceURIs(units(
		"SOS", "tel:112;phone-context=+39; sip:+112@example.com;maddr=[::1];http://example.com/a",
		"police", "tel:113",
		"sos.gas", "javascript:alert(1)",
		"sos.fire", "tel:\x1b[2J",
		"sos.poison", "tel:2995",
		"sos.marine"))
	require.Equal(t, []ServiceURIs{
		{"sos", []string{"tel:112;phone-context=+39", "sip:+112@example.com;maddr=[::1]", "http://example.com/a"}},
		{"sos.poison", []string{"tel:2995"}},
	}, entries)
	require.Len(t, skipped, 4)
}

func TestEncodersRefuseWhatCannotBeRead(t *testing.T) {
	for _, list := range []List{
		{"2222", nil}, {"222", []Number{{Digits: "*112"}}}, {"222", []Number{{}}},
		{"222", []Number{{Digits: "1", Subservice: "a:b"}}}, {"222", counted(MaxNumbers + 1)},
	} {
		_, err := list.URN()
		require.Error(t, err)
		_, err = EncodeElement(list)
		require.Error(t, err)
		_, err = EncodeNAPTR(list)
		require.Error(t, err)
	}
}

func TestParsePLMN(t *testing.T) {
	for text, want := range map[string]PLMN{"22201": {"222", "01"}, "310260": {"310", "260"}, "222-01": {"222", "01"}} {
		got, err := ParsePLMN(text)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for _, bad := range []string{"", "222", "2220", "2220101", "22-201", "222x1"} {
		_, err := ParsePLMN(bad)
		require.Error(t, err, bad)
	}
}
