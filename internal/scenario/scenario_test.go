package scenario

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func replay(t *testing.T, file string) Result {
	s, err := Parse("f", []byte(file))
	require.NoError(t, err)
	result, err := s.Play(NewVirtual(s.Config.Rules), nil)
	require.NoError(t, err)
	return result
}

func TestEachExpectationCanFail(t *testing.T) {
	const scene = "country IT\nanqp trusted urn:3gpp:sos-anqp:mcc222:7001:sos.police\nanqp untrusted 7002\n"
	for expected, actual := range map[string]string{
		"emergency 7002":             "advisory 7002 untrusted",
		"emergency 7001 fire":        "emergency 7001 police",
		"emergency 7001 police fire": "emergency 7001 police",
		"emergency 7001 none":        "emergency 7001 police",
		"normal 112":                 "emergency 112 none",
		"advisory 7001":              "emergency 7001 police",
		"advisory 7003":              "gone 7003",
		"advisory 7002 otherCountry": "advisory 7002 untrusted",
		"gone 7002":                  "advisory 7002 untrusted",
		"country unknown":            "country IT",
	} {
		result := replay(t, scene+"expect "+expected)
		require.False(t, result.Passed)
		require.Equal(t, []Failure{{4, expected, actual, result.Failures[0].Rule}}, result.Failures)
		require.NotEmpty(t, result.Failures[0].Rule)
	}
}

func TestNoExpectationIsNoPass(t *testing.T) {
	require.False(t, replay(t, "country IT # expect country IT\n").Passed)
}

func TestScenarioAsPeopleSaveIt(t *testing.T) {
	require.True(t, replay(t, "\ufeffSET Assume-N3EN = true\r\n\tCELL\u00a022201\r\nANQP Trusted PLMN=22201 URN:3GPP:SOS-ANQP:MCC222:7001:SOS.FIRE\r\n"+
		"Wait 1H\r\nExpect Emergency 7001 Fire\r\nexpect emergency \"#31#1 1 2\" # quoted\r\nexpect country it").Passed)
}

func TestErrorsNameTheLine(t *testing.T) {
	for line, want := range map[string]string{
		"cel 22201":                   `unknown step "cel"`,
		"set rules=draft":             "set must come before",
		"cell 222":                    "not a PLMN",
		"cell 22201 n3en=maybe":       "neither permitted nor forbidden",
		"cell 22201 limted":           `"limted" is out of place`,
		"sim present 11x":             "not a digit",
		"beacons IT XX":               "not a country code",
		"anqp trusty 112":             "expected: anqp",
		"anqp trusted plmn=22201":     "expected: anqp",
		"nas 3405030311f2":            "offset 2",
		"dns 22":                      "not an MCC",
		"wait 5":                      "DURATION",
		"wait -1h":                    "DURATION",
		"wait 2000000h":               "100 years",
		"wifi on":                     "expected: wifi off",
		"expect emergency 112 polcie": "not a service",
		"expect advisory 1 because":   "not a reason",
		"expect gone 1 2":             "expected one of",
		`expect normal "1`:            "quote is not closed",
	} {
		_, err := Parse("f", []byte("restart\n"+line))
		require.ErrorContains(t, err, "f:2: ", line)
		require.ErrorContains(t, err, want)
	}
}

func FuzzScenario(f *testing.F) {
	f.Add([]byte("set trust-network=a\ncell 22201 n3en=permitted\nanqp psk=a plmn=22201 urn:3gpp:sos-anqp:mcc222:7:sos 8\nsim present 1\nrestart\n" +
		"nas 3404030311f2 d0\ndns 228 sos.fire.18\nikev2 0000a0ae22f200\nbeacons IT CH\nsuspend 2h\nwifi off\ncountry CH\nexpect gone 7\nswitch-off\n"))
	f.Fuzz(func(t *testing.T, file []byte) {
		s, err := Parse("f", file)
		if err != nil {
			require.Regexp(t, `^f:\d+: `, err.Error())
			return
		}
		device := NewVirtual(s.Config.Rules)
		_, err = s.Play(device, func(Moment) {
			for _, always := range []string{"112", "911"} {
				finding, err := device.Find(always)
				require.NoError(t, err)
				require.True(t, finding.Emergency)
			}
		})
		require.NoError(t, err)
	})
}
