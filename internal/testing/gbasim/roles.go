package gbasim

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/batch"
	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/gba"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/ibcgba"
)

// StartHSS replaces the HSS by a new process, with the same subscribers.
func (w *World) StartHSS(master *ibc.Master) {
	w.Master, w.HSS = master, testkit.Must(hss.New(hss.Config{Store: &w.subscribers, Master: master}))
}

// StartBSF replaces the BSF by a new process, which has only the stores in the Options.
func (w *World) StartBSF() {
	var bsf interface {
		http.Handler
		Zn() http.Handler
	}
	if w.IBC {
		var queue ibcgba.Queue = w.NewQueue(w.Master)
		if w.Queue != nil {
			queue = w.Queue(queue)
		}
		w.IBCBSF = testkit.Must(ibcgba.NewBSF(ibcgba.BSFConfig{
			Name: BSF, HSS: zh{w}, Queue: queue, NAFs: w.Verifier, Pending: w.Pending, Sessions: w.Sessions, Log: w.Log, Now: w.Now,
		}))
		bsf = w.IBCBSF
	} else {
		bsf = testkit.Must(gba.NewBSF(gba.BSFConfig{
			Name: BSF, HSS: zh{w}, NAFs: w.Verifier, Pending: w.Pending, Sessions: w.Sessions, Log: w.Log, Now: w.Now,
		}))
	}
	w.ub.process.Store(new(http.Handler(bsf)))
	w.zn.process.Store(new(bsf.Zn()))
}

// NewQueue returns a queue for a master's parameters, which closes with the world.
func (w *World) NewQueue(master *ibc.Master) *batch.Queue {
	queue := testkit.Must(batch.NewQueue(master.Params(), batch.QueueConfig{}))
	w.cleanup(func() { _ = queue.Close() })
	return queue
}

// A QueueFunc is a function that serves as an [ibcgba.Queue].
type QueueFunc func(context.Context, batch.Item) error

// Verify calls f.
func (f QueueFunc) Verify(ctx context.Context, item batch.Item) error { return f(ctx, item) }

// zh is the HSS as the BSF reaches it.
type zh struct{ w *World }

func overZh[T any](w *World, call func() (T, error)) (answer T, _ error) {
	if w.Zh == nil {
		return call()
	}
	err := w.Zh(func() (err error) { answer, err = call(); return err })
	return answer, err
}

func (z zh) Vector(ctx context.Context, impi string) (aka.Vector, error) {
	return overZh(z.w, func() (aka.Vector, error) { return z.w.HSS.Vector(ctx, impi) })
}

func (z zh) Resync(ctx context.Context, impi string, rand aka.RAND, auts aka.AUTS) error {
	return z.w.HSS.Resync(ctx, impi, rand, auts)
}

func (z zh) GUSS(ctx context.Context, impi string) (hss.GUSS, error) {
	return overZh(z.w, func() (hss.GUSS, error) { return z.w.HSS.GUSS(ctx, impi) })
}

func (z zh) SealedCredential(ctx context.Context, impi, impu string, expires time.Time) (hss.SealedCredential, error) {
	return overZh(z.w, func() (hss.SealedCredential, error) { return z.w.HSS.SealedCredential(ctx, impi, impu, expires) })
}

// A NAF is one process of either kind, in front of the service.
type NAF struct {
	http.Handler
	SetNonceKeys func(current []byte, accepted ...[]byte) error
	// IBC is the NAF itself in identity-based GBA.
	IBC *ibcgba.NAF
}

// NAF returns a new process, which nothing leads to yet. It calls the BSF with config.
func (w *World) NAF(name string, config *tls.Config) NAF { return w.newNAF(name, w.Transport(config)) }

// StartNAF replaces the NAF at one of the world's hosts by a new process, which
// calls the BSF through zn.
func (w *World) StartNAF(name string, zn http.RoundTripper) NAF {
	naf := w.newNAF(name, zn)
	w.nafs[name].process.Store(&naf.Handler)
	return naf
}

func (w *World) newNAF(name string, zn http.RoundTripper) NAF {
	if !w.IBC {
		naf := testkit.Must(gba.NewNAF(gba.NAFConfig{
			Name: name, BSF: "https://" + BSF, Transport: w.Zn.Over(zn),
			Sessions: w.NAFStore, NonceKey: w.NonceKey, MaxBodySize: w.MaxBodySize, Log: w.Log, Now: w.Now,
		}))
		return NAF{Handler: naf.Protect(http.HandlerFunc(w.serve)), SetNonceKeys: naf.SetNonceKeys}
	}
	key := pki.GenerateKey()
	certificate := func(context.Context) (*x509.Certificate, error) {
		if w.Certificate != nil {
			return w.Certificate(w, name, key)
		}
		return w.Issuer.IssueNAF(name, key.Public(), time.Hour)
	}
	naf := testkit.Must(ibcgba.NewNAF(ibcgba.NAFConfig{
		Name: name, BSF: "https://" + BSF, Transport: w.Zn.Over(zn), Key: key, Certificate: certificate,
		Sessions: w.NAFStore, NonceKey: w.NonceKey, MaxBodySize: w.MaxBodySize, Log: w.Log, Now: w.Now,
	}))
	return NAF{naf.Protect(http.HandlerFunc(w.serve)), naf.SetNonceKeys, naf}
}

func (w *World) serve(rw http.ResponseWriter, r *http.Request) {
	w.Served.Add(1)
	if w.App != nil {
		w.App(rw, r)
		return
	}
	body, _ := io.ReadAll(r.Body)
	if id, ok := gba.FromContext(r.Context()); ok {
		fmt.Fprintf(rw, "sip:%s %s %s", id.IMPI, id.Settings, body)
	} else if id, ok := ibcgba.FromContext(r.Context()); ok {
		fmt.Fprintf(rw, "%s %s %s", id.IMPU, id.Settings, body)
	}
}

// UE returns a new terminal, whose card starts at the subscriber's counter. All
// that it sends goes through tap, unless that is nil.
func (w *World) UE(s hss.Subscriber, tap Tap) http.RoundTripper { return w.UEOver(s, tap.Over(w.ue)) }

// UEOver is [World.UE] with a transport of the caller's.
func (w *World) UEOver(s hss.Subscriber, via http.RoundTripper) http.RoundTripper {
	if w.IBC {
		return testkit.Must(ibcgba.NewUE(ibcgba.UEConfig{
			IMPI: s.IMPI, IMPU: s.IMPUs[0], SK: s.SK, NAFs: w.Checker, BSF: "http://" + BSF, Transport: via, Now: w.Now,
		}))
	}
	card := testkit.Must(aka.NewUSIM(aka.USIMConfig{Algorithm: s.Keys.Algorithm(), SQN: s.Counter.SQN()}))
	return testkit.Must(gba.NewUE(gba.UEConfig{IMPI: s.IMPI, USIM: card, BSF: "http://" + BSF, Transport: via, Now: w.Now}))
}
