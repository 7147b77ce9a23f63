package pki

import (
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// ServerTLS returns a TLS 1.3 configuration for the node that holds cert and
// key. It admits clients that v accepts and that have one of the roles, or any
// node if no role is given. Mobiles are never admitted; partners' nodes are, so
// ask [Verifier.TLSPeer] whose node it is.
//
// The checks live in VerifyConnection, which must not be replaced.
func (v *Verifier) ServerTLS(cert *x509.Certificate, key crypto.Signer, clients ...Role) (*tls.Config, error) {
	c, err := fixedTLS(cert, key)
	if err != nil {
		return nil, err
	}
	return v.checkClients(c, clients)
}

// ClientTLS returns a TLS 1.3 configuration for the node that holds cert and
// key. It connects only to the server with this name and role, if v accepts it.
//
// The checks live in VerifyConnection, which must not be replaced.
// InsecureSkipVerify is set because those of crypto/tls know neither the
// configured cross-certificates nor CRLs.
func (v *Verifier) ClientTLS(cert *x509.Certificate, key crypto.Signer, server string, role Role) (*tls.Config, error) {
	c, err := fixedTLS(cert, key)
	if err != nil {
		return nil, err
	}
	return v.checkServer(c, server, role)
}

// ServerTLSFor is like [Verifier.ServerTLS], but each handshake shows what self
// then holds. Sessions are not resumed, as that would keep an old certificate in use.
func (v *Verifier) ServerTLSFor(self *Credential, clients ...Role) (*tls.Config, error) {
	c, err := renewableTLS(self)
	if err != nil {
		return nil, err
	}
	return v.checkClients(c, clients)
}

// ClientTLSFor is like [Verifier.ClientTLS], but each handshake shows what self
// then holds. Sessions are not resumed, as that would keep an old certificate in use.
func (v *Verifier) ClientTLSFor(self *Credential, server string, role Role) (*tls.Config, error) {
	c, err := renewableTLS(self)
	if err != nil {
		return nil, err
	}
	return v.checkServer(c, server, role)
}

// GetCertificate returns what c now holds, for the field of that name in a [tls.Config].
// It serves clients that have no certificate, such as terminals. Between nodes, use
// [Verifier.ServerTLSFor], which also checks the client.
func (c *Credential) GetCertificate(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	cert, key := c.Current()
	if cert == nil {
		return nil, errZero("Credential")
	}
	return tlsCertificate(cert, key), nil
}

// TLSPeer returns the authenticated node at the other end of a connection, as
// in the TLS field of an HTTP request or response. It answers by the present
// trust and time, and verifies signatures only the first time after a change.
// So call it at both ends for each message, and close the connection on an
// error: that is how revocation reaches a connection that is already open.
func (v *Verifier) TLSPeer(state *tls.ConnectionState) (*Peer, error) {
	if v == nil || v.now == nil {
		return nil, errZero("Verifier")
	}
	// Until the handshake ends, the peer has not proved that it holds the key.
	if state == nil || !state.HandshakeComplete {
		return nil, fmt.Errorf("%w: no completed TLS handshake", ErrConfig)
	}
	return v.node(state.PeerCertificates, tlsEitherEnd)
}

func fixedTLS(cert *x509.Certificate, key crypto.Signer) (*tls.Config, error) {
	if err := checkPair(cert, key); err != nil {
		return nil, err
	}
	return &tls.Config{Certificates: []tls.Certificate{*tlsCertificate(cert, key)}}, nil
}

func renewableTLS(self *Credential) (*tls.Config, error) {
	if cert, _ := self.Current(); cert == nil {
		return nil, errZero("Credential")
	}
	return &tls.Config{
		GetCertificate:         self.GetCertificate,
		GetClientCertificate:   func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return self.GetCertificate(nil) },
		SessionTicketsDisabled: true,
	}, nil
}

func tlsCertificate(cert *x509.Certificate, key crypto.Signer) *tls.Certificate {
	return &tls.Certificate{Certificate: [][]byte{cert.Raw}, PrivateKey: key, Leaf: cert}
}

func (v *Verifier) checkClients(c *tls.Config, roles []Role) (*tls.Config, error) {
	roles = slices.Clone(roles)
	c.ClientAuth = tls.RequireAnyClientCert
	return v.checkPeers(c, tlsClient, func(p *Peer) error {
		if len(roles) > 0 && !slices.Contains(roles, p.role) {
			return fmt.Errorf("%w: %q, want one of %q", ErrRole, p.role, roles)
		}
		return nil
	})
}

func (v *Verifier) checkServer(c *tls.Config, name string, role Role) (*tls.Config, error) {
	name, err := canonicalName(name)
	if err != nil {
		return nil, err
	}
	c.ServerName, c.InsecureSkipVerify = name, true
	return v.checkPeers(c, tlsServer, func(p *Peer) error { return p.want(name, role) })
}

// checkPeers uses VerifyConnection, which unlike VerifyPeerCertificate also runs
// when a session is resumed.
func (v *Verifier) checkPeers(c *tls.Config, u use, admit func(*Peer) error) (*tls.Config, error) {
	if v == nil || v.now == nil {
		return nil, errZero("Verifier")
	}
	c.MinVersion, c.Time = tls.VersionTLS13, v.now
	c.VerifyConnection = func(state tls.ConnectionState) error {
		p, err := v.node(state.PeerCertificates, u)
		if err != nil {
			return err
		}
		return admit(p)
	}
	return c, nil
}

func (v *Verifier) node(sent []*x509.Certificate, u use) (*Peer, error) {
	if len(sent) == 0 || !parsed(sent[0]) {
		return nil, fmt.Errorf("%w: peer sent no certificate", ErrMalformed)
	}
	s, key := v.current.Load(), nodeKey{string(sent[0].Raw), u}
	if known, ok := s.nodes.peers.Load(key); ok {
		return s.recheck(known.(*Peer), v.now())
	}
	p, err := s.verify(sent[0], u, v.now())
	if err != nil {
		return nil, err
	}
	if p.role == RoleMobile {
		return nil, fmt.Errorf("%w: a mobile is not a node", ErrRole)
	}
	if s.nodes.added.Add(1) <= maxCachedNodes {
		s.nodes.peers.Store(key, p)
	}
	return p, nil
}

// maxCachedNodes bounds what a partner, who can certify any number of nodes,
// makes us remember. Those beyond it are verified in full each time.
const maxCachedNodes = 4096

// A nodeCache holds the TLS peers that one snapshot has accepted.
type nodeCache struct {
	peers sync.Map // nodeKey → *Peer
	added atomic.Int64
}

type nodeKey struct {
	der string
	use use
}
