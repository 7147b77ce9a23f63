// Command wlan walks a phone through two domains of wireless LAN (WLAN). It
// authenticates with its home network once, hands over locally until the permitted count
// is spent, and survives a lost message. At each stop it confirms a transient session
// key (TSK) for traffic.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/imsauth/imsauth/protocol/wlan"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer) error {
	ctx := context.Background()
	n, err := newNetwork(ctx, map[string][]string{"hotel": {"lobby", "cafe", "roof"}, "airport": {"gate"}})
	if err != nil {
		return err
	}
	ue := n.ue
	for _, step := range []struct {
		title      string
		begin      func(wlan.Beacon) (*wlan.Message, error)
		ap         string
		list, lose bool
	}{
		{title: "The phone arrives", begin: ue.Authenticate, ap: "lobby", list: true},
		{title: "It moves to the next access point", begin: ue.Handover, ap: "cafe", list: true},
		{title: "It renews its key", begin: ue.Reauthenticate, ap: "cafe"},
		{title: "It moves on, but EAP-Success is lost", begin: ue.Handover, ap: "roof", lose: true},
		{title: "It tries again", begin: ue.Handover, ap: "roof"},
		{title: "It moves back, with the count of 4 spent", begin: ue.Handover, ap: "lobby"},
		{title: "It enters another domain", begin: ue.Handover, ap: "gate"},
	} {
		fmt.Fprintf(w, "%s:\n", step.title)
		ap, home := n.aps[step.ap], 0
		m, err := step.begin(ap.Beacon())
		for ; m != nil; m, err = n.deliver(ctx, m) {
			if step.list {
				fmt.Fprintf(w, "  %-5s -> %-5s  %-21s %3d bytes\n", name(m.From), name(m.To), m.Name, len(m.Data))
			}
			if step.lose && m.Name == "EAP-Success" {
				break
			}
			if m.From.Role == wlan.RoleHAAA || m.To.Role == wlan.RoleHAAA {
				home++
			}
		}
		if err != nil {
			return err
		}
		if ue.Pending() {
			fmt.Fprint(w, "  no answer\n\n")
			continue
		}
		access, _ := ue.Access()
		if err := n.confirm(ctx, step.ap); err != nil {
			return err
		}
		fmt.Fprintf(w, "  %v: key %d shared with %s, TSK confirmed, %d messages to or from home\n\n", access.Procedure, access.WC, access.Beacon.AP, home)
	}
	return nil
}

// confirm derives the key for traffic, which also shows that both ends have the
// key of the procedure before it.
func (n *network) confirm(ctx context.Context, ap string) error {
	m, err := n.ue.Handshake(n.bssids[ap])
	for m != nil {
		m, err = n.deliver(ctx, m)
	}
	if err != nil {
		return err
	}
	mine, _ := n.ue.TSK()
	if theirs, ok := n.aps[ap].TSK(n.ue.Address()); !ok || !mine.Equal(theirs) {
		return errors.New("the phone and the access point have different keys")
	}
	return nil
}

func name(n wlan.Node) string {
	if n.Role == wlan.RoleUE {
		return "phone"
	}
	return n.ID
}
