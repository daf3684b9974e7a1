// Package scenario reads policy tests, and plays them on a device: the state
// machine in virtual time, or the real daemon. It does no I/O of its own.
// docs/scenarios.md describes the language.
package scenario

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/ue-emergency/ue-emergencyd/internal/config"
	"github.com/ue-emergency/ue-emergencyd/internal/text"
)

// maxSpan bounds the virtual time of one scenario, far below where it would overflow.
const maxSpan = 100 * 365 * 24 * time.Hour

// Scenario is one file.
type Scenario struct {
	Name   string
	Config config.Config
	Steps  []Step
}

// Step is one line.
type Step struct {
	Line int
	Text string
	// Story is the comment lines just above it.
	Story string
	// Exactly one of these is set.
	Action Action
	Expect *Expectation
}

// Parse reads a scenario, however it was saved. An error starts with the name and the line.
func Parse(name string, file []byte) (Scenario, error) {
	content := text.Decode(file)
	s := Scenario{Name: name, Steps: make([]Step, 0, strings.Count(content, "\n")+1)}
	var story []string
	var span time.Duration
	number := 0
	for line := range strings.Lines(content) {
		number++
		step := Step{Line: number, Text: text.Uncomment(line)}
		if step.Text == "" {
			if comment, isComment := strings.CutPrefix(strings.TrimSpace(line), "#"); isComment {
				story = append(story, strings.TrimSpace(comment))
			} else {
				story = nil
			}
			continue
		}
		step.Story, story = strings.Join(story, "\n"), nil
		err := s.add(step)
		if n := len(s.Steps); err == nil && n > 0 {
			if wait, ok := s.Steps[n-1].Action.(Wait); ok {
				if span += min(wait.For, maxSpan+1); span > maxSpan {
					err = errors.New("a scenario spans at most 100 years")
				}
			}
		}
		if err != nil {
			return Scenario{}, fmt.Errorf("%s:%d: %w", name, number, err)
		}
	}
	return s, nil
}

func (s *Scenario) add(step Step) error {
	words, err := split(step.Text)
	if err != nil {
		return err
	}
	switch verb, args := strings.ToLower(words[0]), words[1:]; verb {
	case "set":
		if len(s.Steps) > 0 {
			return errors.New("set must come before any other step")
		}
		return s.Config.Assign(strings.TrimSpace(step.Text[len(verb):]))
	case "expect":
		step.Expect, err = parseExpectation(args)
	default:
		step.Action, err = parseAction(verb, args)
	}
	s.Steps = append(s.Steps, step)
	return err
}

// split parts words at white space, except between double quotes.
func split(line string) ([]string, error) {
	quoted := false
	words := strings.FieldsFunc(line, func(r rune) bool {
		quoted = quoted != (r == '"')
		return !quoted && unicode.IsSpace(r)
	})
	if quoted {
		return nil, errors.New("a quote is not closed")
	}
	for i := range words {
		words[i] = strings.ReplaceAll(words[i], `"`, "")
	}
	return words, nil
}
