// Package test holds the tests that run the built program.
//
// With no build tag they need only Go, and use the simulated supplicant. The
// tag "system" adds those that need Debian's programs; the tag "lab" adds those
// that run in the guest of lab/run. Each uses a private bus and its own sockets.
package test
