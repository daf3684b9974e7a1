package test

import (
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ue-emergency/ue-emergencyd/internal/scenario"
)

type report struct {
	Passed    bool
	Scenarios []struct {
		scenario.Result
		Timeline []scenario.Moment
	}
}

// Each scenario passes in virtual time, and has the same effect at each step
// through the real daemon.
func TestScenarios(t *testing.T) {
	t.Parallel()
	files, index := get(filepath.Glob("scenarios/*.scenario"))(t), readFile(t, "../docs/conformance.md")
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			replayed := decode[report](t, ue(t, "replay", "--json", "--timeline", file))
			require.True(t, replayed.Passed)
			require.Equal(t, replayed, decode[report](t, ue(t, "demo", "--json", file)))
			require.Contains(t, index, "(../test/"+file+")")
		})
	}
}

func TestReplayReportsFailures(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	failing := writeFile(t, filepath.Join(dir, "f"), "cell 22201 n3en=permitted\nanqp trusted "+police7001+"\ncell 22801\nexpect emergency 7001\n")
	want := failing + ":4: expected: emergency 7001\n    actual: gone 7001\n    rule: its list was deleted: the device moved from IT to CH\n"
	for _, name := range []string{"replay", "demo"} {
		r := ue(t, name, failing)
		require.Equal(t, 1, r.status)
		require.Contains(t, r.out, want)
		require.Equal(t, 1, ue(t, name, writeFile(t, filepath.Join(dir, "e"), "restart\n")).status)
		ue(t, name, writeFile(t, filepath.Join(dir, "u"), "\nreboot\n")).trouble(t, `u:2: unknown step "reboot"`)
	}
}

func TestDemoHolds(t *testing.T) {
	t.Parallel()
	demo := start(t, command([]string{"UE_EMERGENCYD_SOCKET=", "PATH="}, binary, "demo", "--hold"))
	demo.awaitOutput("feed cell")
	for _, shown := range []string{"+ unverified 7001 police", "+ emergency 7001 police", "TS 24.008: 3408", "- emergency 7001 police"} {
		require.Contains(t, demo.log.String(), shown)
	}
	socket := strings.TrimPrefix(regexp.MustCompile(`SOCKET=.*`).FindString(demo.log.String()), "SOCKET=")
	ue(t, "check", "117", "--socket", socket).ok(t)
	require.Zero(t, demo.stop(syscall.SIGINT))
	require.NoDirExists(t, filepath.Dir(socket))
}
