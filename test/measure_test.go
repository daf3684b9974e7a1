//go:build system || lab

package test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// samples is durations of one kind.
type samples []time.Duration

func (s *samples) time(f func()) {
	start := time.Now()
	f()
	*s = append(*s, time.Since(start))
}

// median is in microseconds.
func (s samples) median() float64 {
	return float64(slices.Sorted(slices.Values(s))[len(s)/2]) / float64(time.Microsecond)
}

// sum adds up a number from each file that matches a pattern under the process's /proc directory.
func (p *process) sum(files, expression string) (total float64) {
	for _, file := range get(filepath.Glob(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, files)))(p.t) {
		for _, match := range regexp.MustCompile(expression).FindAllStringSubmatch(readFile(p.t, file), -1) {
			total += get(strconv.ParseFloat(match[1], 64))(p.t)
		}
	}
	return total
}

func (p *process) mebibytes(field string) float64 { return p.sum("status", field+`:\s*(\d+)`) / 1024 }
