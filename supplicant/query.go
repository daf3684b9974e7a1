package supplicant

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/ue-emergency/ue-emergencyd/internal/bus"
	"github.com/ue-emergency/ue-emergencyd/internal/dot11"
)

const (
	// queryTimeout ends a query that the supplicant never finishes. An answer
	// takes milliseconds, and the supplicant gives up on silence after 2 s,
	// but an access point may ask it to come back after a minute.
	queryTimeout = 5 * time.Second
	// scanAllowance is how many more timeouts a query gets while a scan has the
	// radio, since the supplicant sends it only afterwards.
	scanAllowance = 3
	// othersGrace is how long to wait on, when the query that ended may have
	// been another client's to the same access point.
	othersGrace = 500 * time.Millisecond
)

var errTimeout = fmt.Errorf("no answer within %v", queryTimeout)

// Answer is an access point's answer to an ANQP query.
type Answer struct {
	// Elements has the payload of each element that came, by Info ID.
	Elements map[uint16][]byte
	// Link is the association with this access point, if one and the same
	// lasted from the query to the answer.
	Link *Link
	// Protected says that the answer came in protected frames.
	Protected bool
}

// query is one exchange with an access point.
type query struct {
	*session
	iface Interface
	bss   BSS
	link  *Link // nil unless associated with bss
}

// exchange runs one query at a time, under a deadline, and never while associating.
func (c *Client) exchange(ctx context.Context, ifname string, ap BSSID, run func(context.Context, query) error) error {
	select {
	case c.querying <- struct{}{}:
		defer func() { <-c.querying }()
	case <-ctx.Done():
		return ctx.Err()
	}
	s, iface, err := c.await(ctx, ifname, func(Interface) bool { return true })
	if err != nil {
		return err
	}
	i := slices.IndexFunc(iface.BSSs, func(b BSS) bool { return b.BSSID == ap })
	switch {
	case iface.Associating:
		return ErrAssociating
	case i < 0:
		return fmt.Errorf("%s is not in the scan results", ap)
	}
	// Of several entries for one address, the supplicant takes the latest.
	for j, b := range iface.BSSs {
		if b.BSSID == ap && b.Age < iface.BSSs[i].Age {
			i = j
		}
	}
	q := query{session: s.session, iface: iface, bss: iface.BSSs[i]}
	if iface.Link != nil && iface.Link.BSSID == ap {
		q.link = iface.Link
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() { cancel(q.timeOut(ctx)) }()
	return run(ctx, q)
}

// timeOut returns when a query has had its time, or has ended.
func (q query) timeOut(ctx context.Context) error {
	iface := q.iface
	for range 1 + scanAllowance {
		select {
		case <-ctx.Done():
			return nil
		case <-q.ended:
			return errors.New("wpa_supplicant went away")
		case <-time.After(queryTimeout):
		}
		now, _ := q.client.snapshot.Get().find(iface.Name)
		if !now.Scanning && (!iface.Scanning || now.Scan == iface.Scan) {
			break
		}
		iface = now
	}
	return errTimeout
}

// Query asks an access point in the scan results for ANQP elements. It gives
// up after five seconds, or up to twenty while a scan has the radio. While the
// supplicant is associating it sends nothing, and gives [ErrAssociating].
//
// The supplicant keeps old elements when an answer leaves them out, and Query
// does not pass those on. One case needs the control socket to be told apart:
// an element that the capability list still names, but that was left out.
func (c *Client) Query(ctx context.Context, ifname string, ap BSSID, ids ...uint16) (answer Answer, err error) {
	ids = slices.Compact(slices.Sorted(slices.Values(append([]uint16{dot11.CapabilityList}, ids...))))
	err = c.exchange(ctx, ifname, ap, func(ctx context.Context, q query) (err error) {
		answer, err = q.anqp(ctx, ids)
		return err
	})
	if err != nil {
		return Answer{}, err
	}
	if now, _ := c.snapshot.Get().find(ifname); answer.Link != now.Link {
		answer.Link = nil
	}
	return answer, nil
}

// GAS makes a query in any advertisement protocol, such as 3 for emergency
// alerts, under the same terms as [Client.Query]. It needs the control socket.
func (c *Client) GAS(ctx context.Context, ifname string, ap BSSID, protocol byte, request []byte) (response []byte, err error) {
	err = c.exchange(ctx, ifname, ap, func(ctx context.Context, q query) (err error) {
		q.link = nil
		response, _, err = q.gas(ctx, protocol, request)
		return err
	})
	return response, err
}

func (q query) gas(ctx context.Context, protocol byte, request []byte) (response []byte, sameLink bool, err error) {
	socket, err := dialControl(ctx, q.iface.control)
	if err != nil {
		return nil, false, err
	}
	defer socket.close()
	return socket.gas(q.bss.BSSID, protocol, request, q.link)
}

func (q query) anqp(ctx context.Context, ids []uint16) (Answer, error) {
	if q.iface.DBusANQP {
		before, err := q.readCache(ctx, ids)
		if err != nil {
			return Answer{}, err
		}
		if q.iface.ControlErr != nil || !before.couldPassForFresh(q.link != nil && q.link.Protected) {
			return q.overDBus(ctx, ids, before)
		}
	}
	response, sameLink, err := q.gas(ctx, dot11.ProtocolANQP, dot11.EncodeANQP(dot11.Elements{dot11.QueryList: dot11.EncodeIDs(ids...)}))
	if err != nil {
		return Answer{}, err
	}
	var answer Answer
	if answer.Elements, err = dot11.ParseANQP(response); err != nil {
		return Answer{}, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if sameLink {
		// With protection on, the supplicant drops unprotected answers from its own access point.
		answer.Link, answer.Protected = q.link, q.link.Protected
	}
	return answer, nil
}

func (q query) overDBus(ctx context.Context, ids []uint16, before cache) (Answer, error) {
	for len(q.done) > 0 {
		<-q.done
	}
	args := bus.Properties{"addr": dbus.MakeVariant(q.bss.BSSID.String()), "ids": dbus.MakeVariant(ids)}
	if _, err := q.peer.Call(ctx, q.iface.path, ifaceIface+".ANQPGet", args); err != nil {
		return Answer{}, err
	}
	var answer Answer
	var grace <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return Answer{}, context.Cause(ctx)
		case <-grace:
			return answer, nil
		case signal := <-q.done:
			if signal.Path != q.iface.path || bus.Arg[string](signal.Body, 0) != q.bss.BSSID.String() {
				continue
			}
			switch bus.Arg[string](signal.Body, 1) {
			case "SUCCESS":
			case "INVALID_FRAME":
				return Answer{}, ErrMalformed
			default:
				return Answer{}, errNoAnswer
			}
			after, err := q.readCache(ctx, ids)
			if err != nil {
				return Answer{}, err
			}
			var complete bool
			if answer, complete = after.since(before, ids, q.link); complete {
				return answer, nil
			}
			grace = time.After(othersGrace)
		}
	}
}
