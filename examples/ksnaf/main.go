// Command ksnaf agrees on the key Ks-NAF between a terminal (user equipment, UE) and a
// service (network application function, NAF), with both shares authenticated. It shows
// a party in the middle being refused.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"time"

	"github.com/imsauth/imsauth/ecdh"
	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/pki"
)

const (
	nafID                = "tv.example.net"
	nafSigns pki.Purpose = "ksnaf example: NAF's share"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// transcript is what a side signs: the context, and the shares so far.
func transcript(c ecdh.Context, shares ...[]byte) []byte {
	return fmt.Appendf(nil, "ksnaf example %x %q %q %x", c.Pseudonym, c.BTID, c.NAFID, slices.Concat(shares...))
}

func run(w io.Writer) error {
	// The HSS gives the UE a credential, and the NAF a short-lived certificate.
	master, hssKey, nafKey := ibc.BLS12381.GenerateMaster(), pki.GenerateKey(), pki.GenerateKey()
	credential, err := master.Extract("sip:alice@ims.example.net")
	if err != nil {
		return err
	}
	issuer, err := pki.NewIssuer(pki.IssuerConfig{Name: "HSS", Key: hssKey})
	if err != nil {
		return err
	}
	certificate, err := issuer.IssueNAF(nafID, nafKey.Public(), 10*time.Minute)
	if err != nil {
		return err
	}
	checker, err := pki.NewChecker(pki.CheckerConfig{HSSKey: hssKey.Public()})
	if err != nil {
		return err
	}
	context := ecdh.Context{Pseudonym: credential.Pseudonym(), BTID: "42@bsf.example.net", NAFID: nafID}

	ue, err := ecdh.NewUE(context)
	if err != nil {
		return err
	}
	ueSig := credential.Sign(transcript(context, ue.Share()))
	fmt.Fprintf(w, "1. UE to NAF: a·Kpub1 = %.8x…, signed under its pseudonym\n", ue.Share())

	if err := master.Params().Verify(context.Pseudonym, transcript(context, ue.Share()), ueSig); err != nil {
		return err
	}
	naf, err := ecdh.NewNAF(context, ue.Share())
	if err != nil {
		return err
	}
	nafSig, err := pki.Sign(nafKey, nafSigns, transcript(context, ue.Share(), naf.Share()))
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "2. NAF to UE: b·Kpub1 = %.8x…, signed under its certificate, and a confirmation\n", naf.Share())

	peer, err := checker.CheckNAF(certificate.Raw, nafID)
	if err != nil {
		return err
	}
	// Anyone can answer with a share and a right confirmation, but not sign them.
	middle, err := ecdh.NewNAF(context, ue.Share())
	if err != nil {
		return err
	}
	if err = peer.Verify(nafSigns, transcript(context, ue.Share(), middle.Share()), nafSig); err == nil {
		return errors.New("a swapped share passed")
	}
	fmt.Fprintln(w, "   a swapped share is refused:", err)

	if err := peer.Verify(nafSigns, transcript(context, ue.Share(), naf.Share()), nafSig); err != nil {
		return err
	}
	atUE, confirmation, err := ue.Finish(naf.Share(), naf.Confirmation())
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "3. UE to NAF: a confirmation")

	atNAF, err := naf.Finish(confirmation)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "both hold the same Ks-NAF:", atUE.Equal(atNAF))
	return nil
}
