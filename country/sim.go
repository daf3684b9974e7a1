package country

import (
	"slices"

	"github.com/ue-emergency/ue-emergencyd/numbers"
)

// Slot is one SIM slot whose state is known. Name and Card are saved with the
// state, so give digests and not an IMEI, ICCID or IMSI.
type Slot struct {
	Name     string // stable across restarts of the modem and its service
	Occupied bool
	Card     string // tells one SIM from another; "" while it is not known
	Numbers  []numbers.Number
}

// SIM is the SIM of a modem stack that is not watched. It counts as one more slot.
type SIM struct {
	Present bool
	Numbers []numbers.Number
}

type simState struct {
	fed *SIM // nil until one is fed
	// cards is each occupied slot as last seen. A slot that goes out of sight
	// stays here: a modem service that stops has removed no SIM.
	cards []Slot
	// allRead says that there is a watched modem, and each slot's state is known.
	allRead bool
}

func (m *simState) present() bool { return len(m.cards) > 0 || m.fed != nil && m.fed.Present }

// absent is the condition of TS 22.101 10.1.1: a modem, and no SIM in any slot.
func (m *simState) absent() bool { return !m.present() && (m.allRead || m.fed != nil) }

func (e SIM) apply(s *State) {
	if !e.Present {
		e.Numbers = nil
		// The first word counts as a removal too: whoever feeds it may not
		// have announced the card.
		if s.sim.fed == nil || s.sim.fed.Present {
			s.loseSIM("the SIM was removed")
		}
	}
	s.sim.fed = &e
}

func (s *State) seeSlots(slots []Slot) {
	known := s.sim.cards
	holds := func(in []Slot, card string) bool {
		return card != "" && slices.ContainsFunc(in, func(slot Slot) bool { return slot.Card == card })
	}
	newCard := slices.ContainsFunc(slots, func(slot Slot) bool { return slot.Card != "" && !holds(known, slot.Card) })

	cards := slices.DeleteFunc(slices.Clone(slots), func(slot Slot) bool { return !slot.Occupied })
	for _, old := range known {
		named := func(slot Slot) bool { return slot.Name == old.Name }
		i := slices.IndexFunc(cards, named)
		switch {
		case holds(slots, old.Card):
		case i >= 0 && cards[i].Card == "": // it has yet to be read again
			cards[i].Card = old.Card
			if len(cards[i].Numbers) == 0 {
				cards[i].Numbers = old.Numbers
			}
		case i >= 0 && old.Card == "": // it has been read at last
		case i >= 0:
			s.loseSIM("the SIM was swapped")
		case slices.ContainsFunc(slots, named):
			s.loseSIM("the SIM was removed")
		case newCard: // another modem with another card has taken its place
			s.loseSIM("the SIM was swapped")
		default:
			cards = append(cards, old)
		}
	}
	s.sim.cards = cards
}

func (s *State) loseSIM(cause string) {
	for _, h := range []*held{&s.list, &s.uris, &s.local, &s.extended} {
		h.drop(cause)
	}
	s.wifi.vouch = Link{}
}
