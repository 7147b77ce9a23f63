package ibcgba

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/imsauth/imsauth/batch"
	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/internal/gbahttp"
	"github.com/imsauth/imsauth/protocol/internal/records"
	"github.com/imsauth/imsauth/protocol/state"
)

// An HSS is what a BSF needs of an [hss.HSS], which is one. It has to be safe for
// concurrent use.
type HSS interface {
	SealedCredential(ctx context.Context, impi, impu string, expires time.Time) (hss.SealedCredential, error)
}

// BSFConfig configures a [BSF]. Name, HSS, Queue and NAFs are required.
type BSFConfig struct {
	// Name is the BSF's host name, which ends each B-TID.
	Name string
	HSS  HSS
	// Queue verifies Sig1 and Sig2 under the parameters of the HSS's master.
	// Closing it is left to the caller. To change the master, see [BSF.SetQueues].
	Queue Queue
	// NAFs checks the certificates that NAFs present on Zn, at every query. So a
	// change of its trust or CRLs reaches the connections that are open.
	NAFs *pki.Verifier
	// Lifetime is that of a bootstrap whose GUSS sets none. Zero means an hour.
	// A change at the HSS does not reach the bootstraps made before it.
	Lifetime time.Duration
	// Timeout is how long a challenge can be answered. Zero means a minute.
	Timeout time.Duration
	// Pending holds the open challenges. Nil means 100,000 of them in memory.
	Pending state.Store
	// Sessions holds each subscriber's latest 8 bootstraps, and one more value
	// to list them. Nil means 1,000,000 values in memory.
	Sessions state.Store
	// Log gets the causes of internal errors. Nil means slog.Default.
	Log *slog.Logger
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
}

// A BSF is the Bootstrapping Server Function. It serves UEs itself, and NAFs
// through [BSF.Zn]. When the queue or a store is full it answers 503 with
// Retry-After. It is safe for concurrent use.
type BSF struct {
	core    *gbahttp.BSF
	hss     HSS
	queues  *atomic.Pointer[queueSet]
	pending *records.Pending
}

// NewBSF returns a BSF.
func NewBSF(cfg BSFConfig) (*BSF, error) {
	core, err := gbahttp.NewBSF(scheme, gbahttp.BSFConfig{
		Name: cfg.Name, NAFs: cfg.NAFs, Lifetime: cfg.Lifetime, Sessions: cfg.Sessions, Log: cfg.Log, Now: cfg.Now,
	})
	err = cmp.Or(err, gbahttp.Config(cfg.HSS != nil && cfg.Queue != nil, "HSS and Queue are required"),
		gbahttp.Config(cfg.Timeout >= 0, "Timeout is negative"))
	if err != nil {
		return nil, scheme.Named(err)
	}
	b := &BSF{core, cfg.HSS, new(atomic.Pointer[queueSet]), records.NewPending(cfg.Pending, "ibcgba "+cfg.Name, cfg.Timeout, cfg.Now)}
	return b, b.SetQueues(cfg.Queue)
}

// ServeHTTP serves Ub: messages 3 to 8.
func (b *BSF) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if b == nil || b.core == nil {
		scheme.Unbuilt("NewBSF").ServeHTTP(w, r)
		return
	}
	message, err := gbahttp.ReadMessage(w, r, http.MethodPost)
	status, step := http.StatusUnauthorized, b.challenge
	if kindResponse.Labels(message) {
		status, step = http.StatusOK, b.admit
	}
	if err == nil {
		message, err = step(r.Context(), message)
	}
	if err != nil {
		b.core.Fail(w, r, err)
		return
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", authScheme+` realm="`+b.core.Name+`"`)
	}
	gbahttp.Reply(w, status, gbahttp.Binary, message)
}

func parseOpenChallenge(record []byte) (open openChallenge, _ error) {
	if kindPending.Unmarshal(record, open.fields()...) != nil {
		return openChallenge{}, records.ErrCorrupt
	}
	return open, nil
}

// challenge answers message 3 with message 6.
func (b *BSF) challenge(ctx context.Context, message []byte) ([]byte, error) {
	var m request
	if err := kindRequest.Unmarshal(message, m.fields()...); err != nil {
		return nil, err
	}
	record, err := b.pending.Open(ctx, m.subscriber(), func(expires time.Time) ([]byte, error) {
		c, err := b.hss.SealedCredential(ctx, m.impi, m.impu, expires) // messages 4 and 5
		guss, gussErr := c.GUSS.Bytes()
		if err = cmp.Or(err, gussErr); err != nil {
			return nil, err
		}
		open := openChallenge{challenge{c.Binding.RAND, c.Binding.Expires, c.Sealed}, c.Pseudonym, guss}
		return kindPending.Marshal(open.fields()...)
	})
	if err != nil {
		return nil, err
	}
	open, err := parseOpenChallenge(record)
	if err != nil {
		return nil, err
	}
	return kindChallenge.Marshal(open.challenge.fields()...)
}

var errNoChallenge = fmt.Errorf("%w: RAND has expired, has been answered or was never sent", records.ErrNone)

// admit answers message 7 with message 8.
func (b *BSF) admit(ctx context.Context, message []byte) ([]byte, error) {
	var m response
	if err := kindResponse.Unmarshal(message, m.fields()...); err != nil {
		return nil, err
	}
	record, err := b.pending.Get(ctx, m.subscriber())
	if errors.Is(err, records.ErrNone) {
		err = errNoChallenge
	}
	if err != nil {
		return nil, err
	}
	open, err := parseOpenChallenge(record)
	if err != nil {
		return nil, err
	}
	if m.rand != open.rand {
		return nil, errNoChallenge
	}
	guss, err := hss.ParseGUSS(open.guss)
	if err != nil {
		return nil, records.ErrCorrupt
	}

	// The signer is the pseudonym that the HSS issued for this challenge. If the UE
	// named it, any subscriber's credential could answer for any other's.
	binding := open.binding(m.request)
	if err := b.verify(ctx, sig1, batch.Item{Signer: open.pseudonym, Message: binding.Message(), Signature: m.sig1}); err != nil {
		return nil, err
	}
	// Only a right answer spends the challenge, and of several copies only one does.
	if err := b.pending.Close(ctx, m.subscriber(), record); err != nil {
		return nil, err
	}
	return b.issueTicket(ctx, binding, open.pseudonym, guss)
}

func (b *BSF) issueTicket(ctx context.Context, binding hss.Binding, pseudonym ibc.Pseudonym, guss hss.GUSS) (_ []byte, err error) {
	t := ticket{btid: rand.Text() + "@" + b.core.Name}
	t.expires, err = b.core.Save(ctx, gbahttp.Admission{BTID: t.btid, IMPI: binding.IMPI, Subscriber: binding.IMPU, GUSS: guss, Material: pseudonym[:]})
	if err != nil {
		return nil, err
	}
	plaintext, err := kindTicket.Marshal(t.fields()...)
	if err != nil {
		return nil, err
	}
	var m result
	if m.ciphertext, err = ibc.Encrypt(pseudonym, plaintext, ticketInfo(binding)); err != nil {
		return nil, err
	}
	return kindResult.Marshal(m.fields()...)
}

// Zn returns the handler for NAFs: messages 10 and 11. Serve it with
// [pki.Verifier.ServerTLSFor]. A NAF learns of a subscriber only if Sig2 names the
// NAF in its certificate, and the subscriber's GUSS lists that name.
func (b *BSF) Zn() http.Handler {
	if b == nil || b.core == nil {
		return scheme.Unbuilt("NewBSF")
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var o offer
		b.core.ServeZn(w, r, o.details(), func(ctx context.Context, q gbahttp.Query, g gbahttp.Grant) ([]byte, error) {
			o.btid = q.BTID
			return g.Material, b.verify(ctx, sig2, batch.Item{Signer: ibc.Pseudonym(g.Material), Message: o.signed(q.NAF), Signature: o.sig2})
		})
	})
}
