// Certificates links two operators through a bridge. The home subscriber server (HSS)
// checks a visited proxy call session control function (P-CSCF), then vouches for it to
// a mobile with a short-lived certificate.
package main

import (
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/imsauth/imsauth/pki"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer) error {
	visited, err := pki.NewAuthority(pki.AuthorityConfig{Name: "Visited", Domains: []string{"visited.example"}, Key: pki.GenerateKey()})
	if err != nil {
		return err
	}
	cert, err := visited.IssueNode("pcscf.visited.example", pki.RolePCSCF, pki.GenerateKey().Public(), year)
	if err != nil {
		return err
	}

	// The HSS trusts only its own operator, and reaches the P-CSCF over the bridge.
	verifier, err := homeVerifier(visited)
	if err != nil {
		return err
	}
	pcscf, err := verifier.Verify(cert.Raw, pki.RolePCSCF)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "HSS: accepted %s across the bridge\n", pcscf.Name())
	if err := vouch(w, pcscf); err != nil {
		return err
	}

	// Once revoked, the P-CSCF gets no further short-lived certificate.
	if err := visited.Revoke(cert); err != nil {
		return err
	}
	if err := publishCRL(visited, verifier); err != nil {
		return err
	}
	_, err = verifier.Verify(cert.Raw, pki.RolePCSCF)
	fmt.Fprintln(w, "HSS, after revocation:", err)
	return nil
}

// homeVerifier builds the chain home → bridge → visited.
func homeVerifier(visited *pki.Authority) (*pki.Verifier, error) {
	home, err := pki.NewAuthority(pki.AuthorityConfig{Name: "Home", Domains: []string{"home.example"}, Key: pki.GenerateKey()})
	if err != nil {
		return nil, err
	}
	bridge, err := pki.NewBridge(pki.AuthorityConfig{Name: "Bridge", Key: pki.GenerateKey()})
	if err != nil {
		return nil, err
	}
	toBridge, err := home.CrossCertify(bridge.Certificate(), year)
	if err != nil {
		return nil, err
	}
	toVisited, err := bridge.CrossCertify(visited.Certificate(), year, "visited.example")
	if err != nil {
		return nil, err
	}
	verifier, err := pki.NewVerifier(pki.VerifierConfig{
		Roots:         []*x509.Certificate{home.Certificate()},
		Intermediates: []*x509.Certificate{toBridge, toVisited},
	})
	if err != nil {
		return nil, err
	}
	for _, ca := range []*pki.Authority{home, bridge, visited} {
		if err := publishCRL(ca, verifier); err != nil {
			return nil, err
		}
	}
	return verifier, nil
}

func publishCRL(ca *pki.Authority, to *pki.Verifier) error {
	crl, err := ca.CRL(day)
	if err != nil {
		return err
	}
	return to.SetCRL(crl)
}

// vouch issues Cert_HP, which a mobile checks with the HSS's key and its clock.
func vouch(w io.Writer, pcscf *pki.Peer) error {
	hssKey := pki.GenerateKey()
	hss, err := pki.NewIssuer(pki.IssuerConfig{Name: "Home HSS", Key: hssKey})
	if err != nil {
		return err
	}
	certHP, err := hss.IssuePCSCF(pcscf.Name(), pcscf.PublicKey(), 10*time.Minute)
	if err != nil {
		return err
	}

	now := time.Now()
	mobile, err := pki.NewChecker(pki.CheckerConfig{HSSKey: hssKey.Public(), Now: func() time.Time { return now }})
	if err != nil {
		return err
	}
	peer, err := mobile.CheckPCSCF(certHP.Raw)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "mobile: accepted %s as %s, from %d bytes and no CRL\n", peer.Name(), peer.Role(), len(certHP.Raw))
	now = now.Add(time.Hour)
	_, err = mobile.CheckPCSCF(certHP.Raw)
	fmt.Fprintln(w, "mobile, an hour later:", err)
	return nil
}
