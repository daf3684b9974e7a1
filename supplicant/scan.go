package supplicant

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/ue-emergency/ue-emergencyd/internal/bus"
	"github.com/ue-emergency/ue-emergencyd/internal/dot11"
)

// scanAttempts allows for others that start a scan at the same moment.
const scanAttempts = 3

// Scan scans actively, with an Interworking element in the probe request, and
// returns when the snapshot has the results. It waits for an association or a
// scan that is under way, and never makes the supplicant join or roam.
func (c *Client) Scan(ctx context.Context, ifname string) error {
	probe := dot11.Beacon{Interworking: true, NetworkType: dot11.AnyNetwork}.Encode()
	args := bus.Properties{
		"Type":      dbus.MakeVariant("active"),
		"AllowRoam": dbus.MakeVariant(false),
		"IEs":       dbus.MakeVariant([][]byte{probe}),
	}
	for attempt := 1; ; attempt++ {
		s, before, err := c.await(ctx, ifname, func(i Interface) bool { return !i.Associating })
		if err != nil {
			return err
		}
		if before.State == "interface_disabled" {
			return fmt.Errorf("%s is down, or blocked by rfkill", ifname)
		}
		// It refuses while another scan runs. Scanning cannot tell that beforehand:
		// it is also true all through a scheduled scan, which a request ends.
		_, refused := s.session.peer.Call(ctx, before.path, ifaceIface+".Scan", args)
		if refused != nil && (attempt == scanAttempts || !bus.IsError(refused, "ScanError")) {
			return refused
		}
		_, after, err := c.await(ctx, ifname, func(i Interface) bool {
			return i.Scan != before.Scan || i.failedScans != before.failedScans
		})
		switch {
		case err != nil:
			return errors.Join(refused, err)
		case refused == nil && after.Scan != before.Scan:
			return nil
		case attempt == scanAttempts:
			return errors.New("the driver failed to scan")
		}
	}
}

// readBSSs brings the scan results in line with the supplicant's list. After a
// scan it reads them all; otherwise only those that are new.
func (s *session) readBSSs(ctx context.Context, d *device) (err error) {
	known := map[dbus.ObjectPath]BSS{}
	if d.scanned {
		// The list's own change signal comes after ScanDone.
		if d.bssPaths, err = bus.Get[[]dbus.ObjectPath](ctx, s.peer, d.path, ifaceIface, "BSSs"); err != nil {
			return err
		}
	} else {
		for _, bss := range d.BSSs {
			known[bss.path] = bss
		}
	}
	list := make([]BSS, 0, len(d.bssPaths))
	for _, path := range d.bssPaths {
		bss, ok := known[path]
		if !ok {
			if bss, ok, err = s.readBSS(ctx, path); err != nil {
				return err
			}
		}
		if ok {
			list = append(list, bss)
		}
	}
	if d.BSSs = list; d.scanned {
		d.Scan = s.client.next()
	}
	d.scanned, d.listChanged = false, false
	return nil
}

func (s *session) readBSS(ctx context.Context, path dbus.ObjectPath) (bss BSS, found bool, err error) {
	p, err := s.peer.GetAll(ctx, path, ifaceBSS)
	if err != nil && !bus.Vanished(err) {
		return BSS{}, false, err
	}
	address := bus.Prop[[]byte](p, "BSSID")
	if len(address) != len(BSSID{}) {
		return BSS{}, false, nil
	}
	keyMgmt := func(name string) []string { return bus.Prop[[]string](bus.Prop[bus.Properties](p, name), "KeyMgmt") }
	return BSS{
		BSSID:     BSSID(address),
		SSID:      string(bus.Prop[[]byte](p, "SSID")),
		Frequency: int(bus.Prop[uint16](p, "Frequency")),
		Signal:    int(bus.Prop[int16](p, "Signal")),
		Privacy:   bus.Prop[bool](p, "Privacy"),
		KeyMgmt:   append(keyMgmt("RSN"), keyMgmt("WPA")...),
		Elements:  bus.Prop[[]byte](p, "IEs"),
		Age:       time.Duration(bus.Prop[uint32](p, "Age")) * time.Second,
		path:      path,
	}, true, nil
}
