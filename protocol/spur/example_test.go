package spur_test

import (
	"context"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/spur"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// One operator runs all four nodes. A mobile registers and sends a message, until
// its certificate is revoked.
func Example() {
	const home, day = "home.example", 24 * time.Hour
	ctx, address := context.Background(), netip.MustParseAddr("2001:db8::1")

	// The operator certifies its nodes.
	ca := must(pki.NewAuthority(pki.AuthorityConfig{Name: "Home", Domains: []string{home}, Key: pki.GenerateKey()}))
	verifier := must(pki.NewVerifier(pki.VerifierConfig{
		Roots: []*x509.Certificate{ca.Certificate()}, CRLs: []*x509.RevocationList{must(ca.CRL(day))},
	}))
	self, peers := map[pki.Role]*pki.Credential{}, map[pki.Role]*pki.Peer{}
	for role, host := range map[pki.Role]string{pki.RolePCSCF: "p.", pki.RoleICSCF: "i.", pki.RoleSCSCF: "s.", pki.RoleHSS: "hss."} {
		key := pki.GenerateKey()
		cert := must(ca.IssueNode(host+home, role, key.Public(), 30*day))
		self[role] = must(pki.NewCredential(cert, key))
		peers[role] = must(verifier.Verify(cert.Raw, role)) // on a network, verifier.TLSPeer names the sender
	}

	signingKey, decryptionKey, subscribers := pki.GenerateKey(), pki.GenerateDecryptionKey(), must(hss.New(hss.Config{}))
	policy := must(spur.NewPolicy(spur.Rule{Visited: home, Home: home, Suites: []spur.Suite{spur.AES256GCM}}))
	pcscf := must(spur.NewPCSCF(spur.PCSCFConfig{Credential: self[pki.RolePCSCF], Verifier: verifier, Policy: policy}))
	icscf := must(spur.NewICSCF(spur.ICSCFConfig{Home: home}))
	scscf := must(spur.NewSCSCF(spur.SCSCFConfig{
		Home: home, Credential: self[pki.RoleSCSCF], HSSKey: signingKey.Public(), Verifier: verifier, Policy: policy,
	}))
	server := must(spur.NewHSS(spur.HSSConfig{
		Home: home, Key: signingKey, DecryptionKey: decryptionKey, Verifier: verifier,
		HSS: subscribers, SCSCFs: map[string]string{"voice": "s." + home},
	}))

	// A subscriber has a USIM and a certificate, and the HSS knows both.
	var k milenage.Key
	var opc milenage.OPc
	rand.Read(k[:])
	rand.Read(opc[:])
	imsi, impu, key := must(aka.ParseIMSI("001010123456789", 2)), "sip:alice@"+home, pki.GenerateKey()
	cert := must(ca.IssueMobile(key.Public(), 30*day))
	check(subscribers.Add(ctx, hss.Subscriber{IMSI: imsi, IMPUs: []string{impu}, Keys: hss.Milenage(k, opc)}))
	check(server.Enrol(ctx, imsi.IMPI(), cert, "voice"))
	mobile := must(spur.NewMobile(spur.MobileConfig{
		Home: home, IMPI: imsi.IMPI(), IMPU: impu, Service: "voice",
		Credential:       must(pki.NewCredential(cert, key)),
		USIM:             must(aka.NewUSIM(aka.USIMConfig{Algorithm: milenage.New(k, opc)})),
		Checker:          must(pki.NewChecker(pki.CheckerConfig{HSSKey: signingKey.Public()})),
		HSSEncryptionKey: decryptionKey.Public(),
	}))

	// Each role turns a message into those to send next.
	deliver := func(from pki.Role, m spur.Message) (spur.Result, error) {
		switch {
		case from == pki.RoleMobile:
			return pcscf.HandleMobile(address, m.Data)
		case m.To == pki.RoleMobile:
			return mobile.Handle(m.Data)
		case m.To == pki.RolePCSCF:
			return pcscf.Handle(peers[from], m.Data)
		case m.To == pki.RoleICSCF:
			return icscf.Handle(peers[from], m.Data)
		case m.To == pki.RoleSCSCF:
			return scscf.Handle(peers[from], m.Data)
		}
		return server.Handle(ctx, peers[from], m.Data)
	}
	var carry func(from pki.Role, m spur.Message)
	carry = func(from pki.Role, m spur.Message) {
		result, err := deliver(from, m)
		switch {
		case errors.Is(err, pki.ErrRevoked):
			fmt.Println("the", m.To, "refuses a revoked certificate")
		case err != nil:
			log.Fatal(err)
		case result.Registered:
			fmt.Println("registered at the", m.To)
		case result.Payload != nil:
			fmt.Printf("%s read %q\n", m.To, result.Payload)
		}
		for _, next := range result.Messages {
			carry(m.To, next)
		}
	}

	carry(pki.RoleMobile, must(mobile.Register("p."+home, address)))
	carry(pki.RoleMobile, must(mobile.Send([]byte("INVITE"))))

	check(ca.Revoke(cert))
	check(verifier.SetCRL(must(ca.CRL(day))))
	carry(pki.RoleMobile, must(mobile.Send([]byte("INVITE"))))
	// Output:
	// registered at the S-CSCF
	// registered at the HSS
	// registered at the P-CSCF
	// registered at the mobile
	// S-CSCF read "INVITE"
	// the P-CSCF refuses a revoked certificate
}
