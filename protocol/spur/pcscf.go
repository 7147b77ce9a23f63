package spur

import (
	"bytes"
	"cmp"
	"crypto"
	"crypto/hmac"
	"crypto/rand"
	"crypto/x509"
	"fmt"
	"net/netip"
	"time"

	"github.com/imsauth/imsauth/internal/secret"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/internal/clock"
)

// PCSCFConfig configures a [PCSCF].
type PCSCFConfig struct {
	// Certificate and Key are the node's own, as used for TLS. To renew them while
	// it runs, give a Credential in their place.
	Certificate *x509.Certificate
	Key         crypto.Signer
	Credential  *pki.Credential
	// Verifier checks mobiles' certificates, across the bridge for visitors.
	Verifier *pki.Verifier
	Policy   *Policy
	// MaxRegistrations bounds those held, finished or not. Zero means 1,048,576.
	// Beyond it, each that is held may have one under way to replace it.
	MaxRegistrations int
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
}

// A PCSCF is the mobile's first hop, which may be in a visited network. It learns
// the IMPU, but not the IMPI, CK, IK or what it relays to the S-CSCF. It is safe
// for concurrent use.
type PCSCF struct {
	redacted
	self     identity
	verifier *pki.Verifier
	policy   *Policy
	sessions secret.Box[*table[proxySession]]
	now      func() time.Time
}

type proxySession struct {
	cscfSession
	scscf      string
	stated     []byte // the terms as the mobile was told them, which go with every uplink
	res        []byte // expected in rM'6
	channel    channel
	proved     bool
	held       []byte // an M9 that came before rM'6
	registered bool
}

// NewPCSCF returns a P-CSCF.
func NewPCSCF(cfg PCSCFConfig) (*PCSCF, error) {
	self, err := newIdentity(cfg.Credential, cfg.Certificate, cfg.Key)
	if err != nil {
		return nil, err
	}
	if cfg.Verifier == nil || cfg.Policy == nil || cfg.MaxRegistrations < 0 {
		return nil, fmt.Errorf("%w: a P-CSCF needs a verifier, a policy and a limit that is not negative", ErrConfig)
	}
	now := clock.OrSystem(cfg.Now)
	sessions := secret.Hide(newTable[proxySession](cfg.MaxRegistrations, now))
	return &PCSCF{self: self, verifier: cfg.Verifier, policy: cfg.Policy, sessions: sessions, now: now}, nil
}

func (p *PCSCF) table() *table[proxySession] { return *p.sessions() }

// HandleMobile takes a message that came from the IP address source, which must
// be the one that the mobile has signed. After a [*RefusalError], send its reply.
func (p *PCSCF) HandleMobile(source netip.Addr, message []byte) (Result, error) {
	if p == nil || p.sessions == nil {
		return Result{}, errZero("PCSCF")
	}
	m, err := decodeAny(message)
	if err != nil {
		return Result{}, err
	}
	switch m := m.(type) {
	case *registerMsg:
		return p.forward(source, message)
	case *keyProofMsg:
		return p.updateFrom(source, m.id, func(s *proxySession) (Result, error) { return s.confirm(m.res) })
	case *accessRecord:
		result, err := p.updateFrom(source, m.id, func(s *proxySession) (Result, error) { return s.relayUp(m) })
		if n := p.self.notice(m.id, message, err); n != nil {
			err = &RefusalError{err, to(pki.RoleMobile, source.Unmap().WithZone("").String(), n)}
		}
		return result, err
	}
	return Result{}, m.kind().unexpected()
}

// Handle takes a message from an I-CSCF or an S-CSCF.
func (p *PCSCF) Handle(from *pki.Peer, message []byte) (Result, error) {
	if p == nil || p.sessions == nil {
		return Result{}, errZero("PCSCF")
	}
	m, err := decodeAny(message)
	if err != nil {
		return Result{}, err
	}
	switch m := m.(type) {
	case *admitMsg:
		return p.update(m.id, func(s *proxySession) (Result, error) { return p.sendKey(s, from, m) })
	case *downlinkMsg:
		return p.update(m.id, func(s *proxySession) (Result, error) { return p.relayDown(s, from, m) })
	}
	return Result{}, m.kind().unexpected()
}

// update runs step on a session whose association is still allowed.
func (p *PCSCF) update(id ID, step func(*proxySession) (Result, error)) (Result, error) {
	return p.table().update(id, func(s *proxySession) (Result, error) {
		if err := s.check(p.policy, p.now()); err != nil {
			return Result{}, err
		}
		return step(s)
	})
}

// updateFrom is update for a message that must come from the mobile's address.
func (p *PCSCF) updateFrom(source netip.Addr, id ID, step func(*proxySession) (Result, error)) (Result, error) {
	return p.update(id, func(s *proxySession) (Result, error) {
		if err := s.checkSource(source); err != nil {
			return Result{}, err
		}
		return step(s)
	})
}

// Registration returns a completed registration, for as long as its association
// lasts and is allowed. The P-CSCF does not learn the registration's own expiry.
func (p *PCSCF) Registration(id ID) (Registration, bool) {
	if p == nil || p.sessions == nil {
		return Registration{}, false
	}
	s, ok := p.table().get(id)
	if !ok || !s.registered || s.check(p.policy, p.now()) != nil {
		return Registration{}, false
	}
	r := s.registration()
	r.SCSCF, r.Access = s.scscf, s.terms
	return r, true
}

// forward is steps 2 and 3: it checks M1, and passes it to the home network.
func (p *PCSCF) forward(source netip.Addr, m1 []byte) (Result, error) {
	r, err := parseRequest(m1)
	if err != nil {
		return Result{}, err
	}
	if r.pcscf != p.self.name {
		return Result{}, fmt.Errorf("%w: M1 is for %q", ErrUntrusted, r.pcscf)
	}
	terms, err := p.policy.choose(r, r.offer)
	if err := cmp.Or(r.checkSource(source), err); err != nil {
		return Result{}, err
	}
	mobile, err := r.verify(p.verifier, p.now())
	if err != nil {
		return Result{}, err
	}
	terms.Expires = before(mobile.Expires())
	if err := p.table().add(r, mobile, proxySession{cscfSession: cscfSession{r, mobile, terms}}); err != nil {
		return Result{}, err
	}
	return send(r.id, to(pki.RoleICSCF, r.home, &forwardMsg{m1}))
}

func (r *request) checkSource(source netip.Addr) error {
	if source.Unmap().WithZone("") != r.address {
		return fmt.Errorf("%w: message is from %v, not %v", ErrUntrusted, source, r.address)
	}
	return nil
}

// sendKey is step 7: it draws Ksi, and seals it for the mobile beside Cert_HP.
func (p *PCSCF) sendKey(s *proxySession, from *pki.Peer, m *admitMsg) (Result, error) {
	now := p.now()
	if err := checkSender(from, pki.RoleICSCF, s.home, now); err != nil {
		return Result{}, err
	}
	if s.channel.ready() {
		return Result{}, kindAdmit.unexpected()
	}
	if !plain(m.scscf) {
		return Result{}, fmt.Errorf("%w: S-CSCF's name", ErrMalformed)
	}
	key, limit, err := p.self.shortLived(m.certHP)
	if err != nil {
		return Result{}, err
	}
	s.scscf, s.terms.Expires = m.scscf, earliest(s.terms.Expires, before(limit, from.Expires()))
	if err := checkLive("association", now, s.terms.Expires); err != nil {
		return Result{}, err
	}
	l := &keyLetter{make([]byte, keySize), make([]byte, nonceSize), s.terms.terms(s.request)}
	rand.Read(l.ksi)
	rand.Read(l.req)
	envelope, err := pki.Seal(key, s.key, s.sessionKeyBinding(), encode(l), now)
	if err != nil {
		return Result{}, distrust("sealing E'", err)
	}
	s.stated, s.res, s.channel = l.terms, s.keyProof(l), accessChannel(networkSide, s.request, s.terms, l.ksi)
	return send(s.id, to(pki.RoleMobile, s.address.String(), &sessionKeyMsg{s.id, m.certHP, envelope}))
}

// confirm ends step 8: it checks res, and releases an M9 that has been waiting.
func (s *proxySession) confirm(res []byte) (Result, error) {
	if s.proved || !s.channel.ready() {
		return Result{}, kindKeyProof.unexpected()
	}
	if !hmac.Equal(res, s.res) {
		return Result{}, fmt.Errorf("%w: res", ErrMAC)
	}
	held := s.held
	s.proved, s.held = true, nil
	if held == nil {
		return send(s.id)
	}
	return send(s.id, s.toMobile(held))
}

func (s *proxySession) relayUp(r *accessRecord) (Result, error) {
	if !s.proved {
		return Result{}, kindAccessRecord.unexpected()
	}
	message, err := s.channel.open(r.record)
	if err != nil {
		return Result{}, err
	}
	return send(s.id, to(pki.RoleSCSCF, s.scscf, &uplinkMsg{s.id, s.stated, message}))
}

func (p *PCSCF) relayDown(s *proxySession, from *pki.Peer, m *downlinkMsg) (Result, error) {
	if !s.channel.ready() {
		return Result{}, kindDownlink.unexpected()
	}
	now := p.now()
	if err := cmp.Or(checkNamedSender(from, pki.RoleSCSCF, s.scscf, now), checkSender(from, pki.RoleSCSCF, s.home, now)); err != nil {
		return Result{}, err
	}
	switch {
	case m.completes > 1:
		return Result{}, fmt.Errorf("%w: downlink flag %d", ErrMalformed, m.completes)
	case !s.proved && (s.held != nil || m.completes == 1):
		return Result{}, kindDownlink.unexpected()
	case !s.proved:
		s.held = bytes.Clone(m.content)
		return send(s.id)
	case m.completes == 1:
		if err := p.table().establish(s.id, s.terms.Expires); err != nil {
			return Result{}, err
		}
		s.registered = true
	}
	return Result{ID: s.id, Messages: []Message{s.toMobile(m.content)}, Registered: m.completes == 1}, nil
}

func (s *proxySession) toMobile(message []byte) Message {
	return Message{kindAccessRecord.String(), pki.RoleMobile, s.address.String(), s.channel.seal(message)}
}
