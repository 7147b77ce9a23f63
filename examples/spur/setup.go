package main

import (
	"context"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"net/netip"
	"time"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/spur"
)

const (
	home      = "home.example"
	pcscfName = "pcscf." + home
	scscfName = "scscf." + home
	day       = 24 * time.Hour
)

var address = netip.MustParseAddr("2001:db8::1")

// An operator runs every node here. For roaming, give each operator's verifier
// the cross-certificates of a bridge (pki.NewBridge), and add a spur.Rule.
type operator struct {
	ca          *pki.Authority
	verifier    *pki.Verifier
	subscribers *hss.HSS
	// Every mobile holds the public halves of the HSS's two keys.
	signingKey    *pki.Key
	decryptionKey *pki.DecryptionKey
	now           func() time.Time
}

func newNetwork(ctx context.Context, now func() time.Time) (n *network, err error) {
	o := operator{signingKey: pki.GenerateKey(), decryptionKey: pki.GenerateDecryptionKey(), now: now}
	if o.ca, err = pki.NewAuthority(pki.AuthorityConfig{Name: "Home", Domains: []string{home}, Key: pki.GenerateKey(), Now: now}); err != nil {
		return nil, err
	}
	crl, err := o.ca.CRL(day)
	if err != nil {
		return nil, err
	}
	trust := pki.VerifierConfig{Roots: []*x509.Certificate{o.ca.Certificate()}, CRLs: []*x509.RevocationList{crl}, Now: now}
	if o.verifier, err = pki.NewVerifier(trust); err != nil {
		return nil, err
	}
	if o.subscribers, err = hss.New(hss.Config{}); err != nil {
		return nil, err
	}
	if n, err = o.startNodes(); err != nil {
		return nil, err
	}
	n.mobile, err = o.subscribe(ctx, n.hss, "001010123456789", "sip:alice@"+home)
	return n, err
}

func (o operator) startNodes() (*network, error) {
	n, self := &network{peers: map[pki.Role]*pki.Peer{}}, map[pki.Role]*pki.Credential{}
	for role, name := range map[pki.Role]string{
		pki.RolePCSCF: pcscfName, pki.RoleICSCF: "icscf." + home, pki.RoleSCSCF: scscfName, pki.RoleHSS: "hss." + home,
	} {
		key := pki.GenerateKey()
		cert, err := o.ca.IssueNode(name, role, key.Public(), 30*day)
		if err != nil {
			return nil, err
		}
		if self[role], err = pki.NewCredential(cert, key); err != nil { // whose Set renews them
			return nil, err
		}
		if n.peers[role], err = o.verifier.Verify(cert.Raw, role); err != nil {
			return nil, err
		}
	}

	policy, err := spur.NewPolicy(spur.Rule{Visited: home, Home: home, Suites: []spur.Suite{spur.AES256GCM}})
	if err != nil {
		return nil, err
	}
	var errs [4]error
	n.pcscf, errs[0] = spur.NewPCSCF(spur.PCSCFConfig{Credential: self[pki.RolePCSCF], Verifier: o.verifier, Policy: policy, Now: o.now})
	n.icscf, errs[1] = spur.NewICSCF(spur.ICSCFConfig{Home: home, Now: o.now})
	n.scscf, errs[2] = spur.NewSCSCF(spur.SCSCFConfig{
		Home: home, Credential: self[pki.RoleSCSCF], HSSKey: o.signingKey.Public(), Verifier: o.verifier, Policy: policy, Now: o.now,
	})
	n.hss, errs[3] = spur.NewHSS(spur.HSSConfig{
		Home: home, Key: o.signingKey, DecryptionKey: o.decryptionKey, Verifier: o.verifier,
		HSS: o.subscribers, SCSCFs: map[string]string{"voice": scscfName}, Now: o.now,
	})
	return n, errors.Join(errs[:]...)
}

// subscribe gives a mobile a USIM and a certificate, and tells the HSS of both.
func (o operator) subscribe(ctx context.Context, h *spur.HSS, digits, impu string) (*spur.Mobile, error) {
	var k milenage.Key
	var opc milenage.OPc
	rand.Read(k[:])
	rand.Read(opc[:])
	key := pki.GenerateKey()
	imsi, err1 := aka.ParseIMSI(digits, 2)
	usim, err2 := aka.NewUSIM(aka.USIMConfig{Algorithm: milenage.New(k, opc)})
	cert, err3 := o.ca.IssueMobile(key.Public(), 30*day)
	checker, err4 := pki.NewChecker(pki.CheckerConfig{HSSKey: o.signingKey.Public(), Now: o.now})
	self, err5 := pki.NewCredential(cert, key)
	if err := errors.Join(err1, err2, err3, err4, err5); err != nil {
		return nil, err
	}
	if err := o.subscribers.Add(ctx, hss.Subscriber{IMSI: imsi, IMPUs: []string{impu}, Keys: hss.Milenage(k, opc)}); err != nil {
		return nil, err
	}
	if err := h.Enrol(ctx, imsi.IMPI(), cert, "voice"); err != nil {
		return nil, err
	}
	return spur.NewMobile(spur.MobileConfig{
		Home: home, IMPI: imsi.IMPI(), IMPU: impu, Service: "voice", USIM: usim,
		Credential: self, Checker: checker, HSSEncryptionKey: o.decryptionKey.Public(), Now: o.now,
	})
}
