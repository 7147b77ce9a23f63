// Saka authenticates a mobile with S-AKA (Secure Authentication and Key Agreement):
// first through its home network with its identity concealed, then in the serving
// network alone. It protects a payload on a 2G bearer, re-keys, and shows two relayed
// connections being refused.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/saka"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// A scene has one of each role, and the two ends of their latest session.
type scene struct {
	w                io.Writer
	mobile           *saka.Mobile
	sgsn             *saka.SGSN
	atMobile, atSGSN *saka.Session
}

func run(w io.Writer) error {
	ctx := context.Background()
	imsi, err := aka.ParseIMSI("001010123456789", 2)
	if err != nil {
		return err
	}
	cell := saka.Cell{LAI: saka.LAI{PLMN: imsi.PLMN(), LAC: 1}, Bearer: saka.GSM}
	s := &scene{w: w}
	if err := s.build(ctx, imsi, cell.LAI); err != nil {
		return err
	}

	for _, title := range []string{"first authentication", "second authentication"} {
		fmt.Fprintln(w, title)
		if err := s.connect(ctx, cell, cell); err != nil {
			return err
		}
	}

	sealed, err := s.atMobile.Seal([]byte("hello over GSM"))
	if err != nil {
		return err
	}
	payload, err := s.atSGSN.Open(sealed)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%v says %q\n", s.atSGSN.IMSI(), payload)

	fmt.Fprintln(w, "re-keying under the previous keys")
	first, mobileErr := s.mobile.Rekey(cell, s.atMobile)
	exchange, sgsnErr := s.sgsn.Rekey(cell, s.atSGSN)
	if err := cmp.Or(mobileErr, sgsnErr); err != nil {
		return err
	}
	if err := s.converse(ctx, exchange, first); err != nil {
		return err
	}

	elsewhere, umts := cell, cell
	elsewhere.LAI.LAC, umts.Bearer = 2, saka.UMTS
	for _, actual := range []saka.Cell{elsewhere, umts} {
		fmt.Fprintf(w, "a false station relays the mobile to %v in %v\n", actual.Bearer, actual.LAI)
		err := s.connect(ctx, cell, actual)
		if err == nil {
			return errors.New("the relay went unnoticed")
		}
		fmt.Fprintln(w, "  refused:", err)
	}
	return nil
}

func (s *scene) build(ctx context.Context, imsi aka.IMSI, lai saka.LAI) error {
	keys := hss.Milenage(milenage.Key{1}, milenage.OPc{2}) // real ones are random
	subscribers, err := hss.New(hss.Config{})
	if err != nil {
		return err
	}
	if err := subscribers.Add(ctx, hss.Subscriber{IMSI: imsi, Keys: keys}); err != nil {
		return err
	}
	hlr, err := saka.NewHLR(saka.HLRConfig{HSS: subscribers, Areas: map[saka.LAI]string{lai: "sgsn"}})
	if err != nil {
		return err
	}
	if err := hlr.Enrol(ctx, imsi); err != nil {
		return err
	}
	// Between two processes this link needs mutual TLS, which also names the SGSN.
	link := func(ctx context.Context, _ aka.PLMN, message []byte) ([]byte, error) {
		reply, err := hlr.Handle(ctx, "sgsn", s.show("SGSN → HLR", message))
		return s.show("HLR → SGSN", reply), err
	}
	if s.sgsn, err = saka.NewSGSN(saka.SGSNConfig{HLR: link, Confirm: true}); err != nil {
		return err
	}
	s.mobile, err = saka.NewMobile(saka.MobileConfig{IMSI: imsi, Keys: keys})
	return err
}

// connect authenticates a mobile that sees one cell, and arrives through another
// or the same.
func (s *scene) connect(ctx context.Context, seen, actual saka.Cell) error {
	first, mobileErr := s.mobile.Start(seen)
	exchange, sgsnErr := s.sgsn.Accept(actual)
	if err := cmp.Or(mobileErr, sgsnErr); err != nil {
		return err
	}
	return s.converse(ctx, exchange, first)
}

func (s *scene) converse(ctx context.Context, exchange *saka.Exchange, message []byte) (err error) {
	for {
		if message, s.atSGSN, err = exchange.Handle(ctx, s.show("mobile → SGSN", message)); message == nil {
			return err
		}
		if message, s.atMobile, err = s.mobile.Handle(s.show("SGSN → mobile", message)); err != nil {
			return err
		}
	}
}

func (s *scene) show(hop string, message []byte) []byte {
	if message != nil {
		fmt.Fprintf(s.w, "  %-14s %s, %d bytes\n", hop, saka.Describe(message), len(message))
	}
	return message
}
