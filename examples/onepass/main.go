// Command onepass registers a subscriber with the IP Multimedia Subsystem (IMS) in each
// way, and prints the messages between the phone, the gateway and the registrar.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/ims"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer) error {
	ctx := context.Background()
	for _, scene := range []struct {
		title string
		play  func(context.Context, io.Writer, *network) error
		setup setup
	}{
		{"Two passes: IMS AKA after GPRS AKA", throughSGSN, setup{}},
		{"One pass through the SGSN (P1 to P7)", throughSGSN, setup{onePassSGSN: true, onePassUE: true}},
		{"The same for a UE that knows only IMS AKA (P8 to P10)", throughSGSN, setup{onePassSGSN: true}},
		{"One pass after WLAN authentication, and again after a handover", throughWLAN, setup{}},
		{"Under another's IMPI", impersonate, setup{onePassSGSN: true, onePassUE: true, impi: bob + "@" + realm}},
	} {
		fmt.Fprintf(w, "%s:\n", scene.title)
		n, err := newNetwork(ctx, scene.setup)
		if err != nil {
			return err
		}
		if err := scene.play(ctx, w, n); err != nil {
			return err
		}
	}
	return nil
}

func throughSGSN(ctx context.Context, w io.Writer, n *network) error {
	m, err := n.ue.Attach(n.sgsn.Node())
	if err != nil {
		return err
	}
	if err := n.exchange(ctx, io.Discard, m); err != nil {
		return err
	}
	return n.register(ctx, w, n.sgsn.Node(), "sip:alice@192.0.2.1")
}

func throughWLAN(ctx context.Context, w io.Writer, n *network) error {
	if err := n.hotspot.moveTo(ctx, "lobby"); err != nil {
		return err
	}
	if err := n.register(ctx, w, n.pdg.Node(), "sip:alice@192.0.2.2"); err != nil {
		return err
	}
	if err := n.hotspot.moveTo(ctx, "cafe"); err != nil {
		return err
	}
	return n.register(ctx, w, n.pdg.Node(), "sip:alice@192.0.2.3")
}

// impersonate expects the HSS to notice that the card and the IMPI do not match.
func impersonate(ctx context.Context, w io.Writer, n *network) error {
	err := throughSGSN(ctx, w, n)
	if !errors.Is(err, hss.ErrIdentity) {
		return errors.Join(errors.New("the HSS did not refuse the impostor"), err)
	}
	fmt.Fprintln(w, "  refused:", hss.ErrIdentity)
	return nil
}

func (n *network) register(ctx context.Context, w io.Writer, via ims.Node, contact string) error {
	m, err := n.ue.Register(via, contact)
	if err != nil {
		return err
	}
	if err := n.exchange(ctx, w, m); err != nil {
		return err
	}
	mine, _ := n.ue.Registration()
	theirs, ok := n.registrar.Registration(mine.IMPI, mine.IMPU)
	if !ok || !mine.CK.Equal(theirs.CK) || !mine.IK.Equal(theirs.IK) {
		return errors.New("the phone and the registrar have different keys")
	}
	fmt.Fprintf(w, "  %s is registered, %v, with the same keys at both ends\n\n", theirs.Contact, theirs.Way)
	return nil
}

// exchange delivers m and all that follows from it.
func (n *network) exchange(ctx context.Context, w io.Writer, m *ims.Message) (err error) {
	var cause error // which a 403 does not tell the phone
	for m != nil {
		fmt.Fprintf(w, "  %-9v -> %-9v  %s\n", m.From.Role, m.To.Role, m.Name)
		switch {
		case m.To.Role == ims.RoleUE:
			m, err = n.ue.Handle(m)
		case m.To.Role == ims.RoleSGSN:
			m, err = n.sgsn.Handle(ctx, m)
		case m.To.Role == ims.RoleRegistrar:
			m, err = n.registrar.Handle(ctx, m)
		case m.From.Role == ims.RoleUE:
			// A real PDG takes the IMSI from the tunnel that brought m.
			m, err = n.pdg.Uplink(alice, m)
		default:
			m, err = n.pdg.Downlink(m)
		}
		if refusal, ok := errors.AsType[*ims.RefusalError](err); ok {
			m, cause = refusal.Reply, refusal.Err
		} else if err != nil {
			return errors.Join(err, cause)
		}
	}
	return nil
}
