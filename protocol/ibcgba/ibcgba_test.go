package ibcgba_test

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/batch"
	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/ibcgba"
)

const (
	tv    = "http://" + gbasim.TV + "/watch"
	chat  = "http://" + gbasim.Chat
	alice = "alice@ims.example"
)

type (
	request  = gbasim.Request
	response = gbasim.Response
	sender   = func(request) response
)

func newWorld(t *testing.T, o gbasim.Options) (*gbasim.World, hss.Subscriber) {
	o.IBC = true
	w := gbasim.New(t, o)
	return w, w.Enrol(alice)
}

var curves = []ibc.Curve{ibc.BN254, ibc.BLS12381}

func onEachCurve(t *testing.T, test func(*testing.T, gbasim.Options)) {
	for _, curve := range curves {
		t.Run(curve.String(), func(t *testing.T) { test(t, gbasim.Options{Curve: curve}) })
	}
}

func TestEveryFieldOfEveryMessageIsChecked(t *testing.T) {
	onEachCurve(t, func(t *testing.T, o gbasim.Options) {
		w, s := newWorld(t, o)
		for _, number := range []byte{3, 6, 7, 8, 9, 12} {
			edits := map[string]func([]byte) []byte{
				"version": func(b []byte) []byte { b[0]++; return b },
				"type":    func(b []byte) []byte { b[1]++; return b },
				"empty":   func(b []byte) []byte { return b[:0] },
				"cut":     func(b []byte) []byte { return b[:len(b)-1] },
				"longer":  func(b []byte) []byte { return append(b, 0) },
			}
			for _, name := range gbasim.Layouts[number] {
				edits["end of "+name] = func(b []byte) []byte { f := gbasim.Field(b, name); f[len(f)-1] ^= 1; return b }
				if !testing.Short() {
					edits["start of "+name] = func(b []byte) []byte { gbasim.Field(b, name)[0] ^= 1; return b }
				}
			}
			for name, edit := range edits {
				_ = refused(t, w, s, gbasim.Editing(number, edit), fmt.Sprint("message ", number, ": ", name))
			}
		}
	})
}

func TestMessagesFromAnotherRunAreRefused(t *testing.T) {
	onEachCurve(t, func(t *testing.T, o gbasim.Options) {
		w, s := newWorld(t, o)
		numbers := []byte{3, 6, 7, 8, 9, 12}
		old := map[byte][]byte{}
		for _, number := range numbers {
			old[number] = capture(t, w, s, tv, number)
		}
		// Each message is replaced by its old self, and by the old one two steps away.
		for i, number := range numbers {
			for _, other := range []byte{number, numbers[(i+2)%len(numbers)]} {
				if other != 3 || number != 3 { // a request for a challenge is always the same
					_ = refused(t, w, s, gbasim.Editing(number, func([]byte) []byte { return old[other] }), fmt.Sprint(other, " for ", number))
				}
			}
		}
	})
}

func TestSealedKeysDrawNoSecondSignature(t *testing.T) {
	onEachCurve(t, func(t *testing.T, o gbasim.Options) {
		w, s := newWorld(t, o)
		var rec gbasim.Recording
		otherRAND := swapping(capture(t, w, s, tv, 6), "sealed")
		err := refused(t, w, s, chain(rec.Tap, otherRAND), "old keys with a new RAND")
		require.ErrorIs(t, err, hss.ErrMAC)
		require.Len(t, rec.To(gbasim.BSF), 1, "no Sig1 was sent")

		// A whole challenge that is replayed draws the same signature again, until it expires.
		challenge := capture(t, w, s, tv, 6)
		replay := gbasim.Editing(6, func([]byte) []byte { return challenge })
		signatures := map[string]int{}
		count := gbasim.Editing(7, func(b []byte) []byte { signatures[string(b)]++; return b })
		both := chain(count, replay)
		require.ErrorIs(t, refused(t, w, s, both, "replay"), ibcgba.ErrRefused)
		w.Advance(2 * time.Minute)
		require.ErrorIs(t, refused(t, w, s, both, "late replay"), ibcgba.ErrUnproven)
		require.Equal(t, []int{3}, slices.Collect(maps.Values(signatures)))
	})
}

func TestIMPUOfAnotherSubscriber(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	eve := w.Enrol("eve@ims.example")
	eve.IMPUs = s.IMPUs
	require.ErrorContains(t, refused(t, w, eve, nil, "IMPU"), "does not belong to the IMPI")
}

func TestSig1OfAnotherSubscriber(t *testing.T) {
	onEachCurve(t, func(t *testing.T, o gbasim.Options) {
		w, s := newWorld(t, o)
		eve := swapping(capture(t, w, w.Enrol("eve@ims.example"), tv, 7), "Sig1")
		require.ErrorContains(t, refused(t, w, s, eve, "Sig1"), `403: "ibcgba: refused: Sig1`)
	})
}

func TestSwappedSharesAreRefused(t *testing.T) {
	onEachCurve(t, func(t *testing.T, o gbasim.Options) {
		w, s := newWorld(t, o)
		require.ErrorContains(t, refused(t, w, s, swapping(capture(t, w, s, tv, 9), "share"), "UE's"), "refused: Sig2")
		require.ErrorIs(t, refused(t, w, s, swapping(capture(t, w, s, tv, 12), "share"), "NAF's"), pki.ErrSignature)

		var own []byte
		note := gbasim.Editing(9, func(b []byte) []byte { own = gbasim.Field(b, "share"); return b })
		reflect := gbasim.Editing(12, func(b []byte) []byte { copy(gbasim.Field(b, "share"), own); return b })
		require.ErrorIs(t, refused(t, w, s, chain(note, reflect), "reflected"), pki.ErrSignature)
	})
}

func TestFieldsOfTheOtherCurveAreRefused(t *testing.T) {
	for i, curve := range curves {
		w, s := newWorld(t, gbasim.Options{Curve: curve})
		other, them := newWorld(t, gbasim.Options{Curve: curves[1-i]})
		for number, names := range map[byte][]string{6: {"sealed"}, 7: {"Sig1"}, 9: {"share", "Sig2"}, 12: {"share"}} {
			foreign := capture(t, other, them, tv, number)
			for _, name := range names {
				_ = refused(t, w, s, replacing(number, name, gbasim.Field(foreign, name)), fmt.Sprint(curve, ": ", name, " in message ", number))
			}
		}
		require.ErrorContains(t, refused(t, w, s, replacing(7, "Sig1", make([]byte, 66)), "size"), "Sig1: 66 bytes, want 65 or 145")
	}
}

func TestSig2ServesOnlyItsNAF(t *testing.T) {
	var zn gbasim.Recording
	w, s := newWorld(t, gbasim.Options{Zn: zn.Tap})
	capture(t, w, s, tv, 9)
	query := zn.To(gbasim.BSF)[0].Request
	query.Body = bytes.Replace(query.Body, []byte("\x0atv.example"), []byte("\x0cchat.example"), 1)
	r := query.Via(w.Transport(w.ClientTLS(gbasim.Chat, pki.RoleNAF, gbasim.BSF)))
	require.Equal(t, 403, r.Status)
	require.Contains(t, string(r.Body), "Sig2")
}

func TestNAFNeedsItsOwnCertificate(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	chats := capture(t, w, s, chat, 12)
	require.ErrorIs(t, refused(t, w, s, gbasim.Editing(12, func([]byte) []byte { return chats }), "name"), pki.ErrName)

	stranger := testkit.Must(pki.NewIssuer(pki.IssuerConfig{Name: "HSS", Key: pki.GenerateKey()}))
	w, s = newWorld(t, gbasim.Options{Certificate: func(_ *gbasim.World, name string, key *pki.Key) (*x509.Certificate, error) {
		return stranger.IssueNAF(name, key.Public(), time.Hour)
	}})
	require.ErrorIs(t, refused(t, w, s, nil, "issuer"), ibcgba.ErrUnproven)
}

func TestCertificateIsRenewed(t *testing.T) {
	var calls atomic.Int32
	w, s := newWorld(t, gbasim.Options{Certificate: func(w *gbasim.World, name string, key *pki.Key) (*x509.Certificate, error) {
		switch calls.Add(1) {
		case 2:
			return nil, errors.New("HSS is down")
		case 4:
			return w.Issuer.IssueNAF(name, pki.GenerateKey().Public(), time.Hour)
		}
		return w.Issuer.IssueNAF(name, key.Public(), time.Hour)
	}})
	for _, step := range []struct {
		wait  time.Duration
		calls int32
		err   error
	}{{0, 1, nil}, {20 * time.Minute, 1, nil}, {20 * time.Minute, 2, nil}, {time.Minute, 3, nil}, {time.Hour, 4, ibcgba.ErrServer}, {0, 5, nil}} {
		w.Advance(step.wait)
		require.ErrorIs(t, gbasim.Get(w.UE(s, nil), tv).Err, step.err)
		require.Equal(t, step.calls, calls.Load())
	}
}

func TestSlowRenewalHoldsUpNobodyElse(t *testing.T) {
	var calls atomic.Int32
	w, s := newWorld(t, gbasim.Options{Certificate: func(w *gbasim.World, name string, key *pki.Key) (*x509.Certificate, error) {
		if calls.Add(1) == 2 {
			client := http.Client{Transport: w.UE(w.Enrol("bob"), nil), Timeout: time.Minute}
			if resp, err := client.Get(tv); assert.NoError(t, err) {
				assert.Equal(t, 200, resp.StatusCode)
				assert.NoError(t, resp.Body.Close())
			}
		}
		return w.Issuer.IssueNAF(name, key.Public(), time.Hour)
	}})
	for range 2 {
		require.Equal(t, 200, gbasim.Get(w.UE(s, nil), tv).Status)
		w.Advance(40 * time.Minute)
	}
	require.EqualValues(t, 3, w.Served.Load())
}

func TestUEIsServedOnlyWithTheKey(t *testing.T) {
	ids := make(chan ibcgba.Identity, 1)
	var zn, ue gbasim.Recording
	w, s := newWorld(t, gbasim.Options{Zn: zn.Tap, App: func(_ http.ResponseWriter, r *http.Request) {
		id, _ := ibcgba.FromContext(r.Context())
		ids <- id
	}})
	s.IMPI = "private@ims.example"
	require.NoError(t, w.HSS.Add(t.Context(), s))
	phone := w.UE(s, ue.Tap)
	require.Equal(t, 200, gbasim.Get(phone, tv).Status)
	id, ua := <-ids, ue.To(gbasim.TV)
	require.Equal(t, "sip:"+alice, id.IMPU)
	testkit.Redacted(t, id, id.Key[:])
	testkit.Redacted(t, phone.(*ibcgba.UE), id.Key[:], s.SK[:])
	testkit.Hidden(t, fmt.Sprintf("%s %s", zn.To(gbasim.BSF)[0].Response.Body, ua[2].Request.Header), id.Key[:], []byte(s.IMPI))

	// An eavesdropper has message 9 and the key confirmation, but not the key.
	require.Contains(t, string(w.Send(ua[1].Request).Body), "replay")
	next := ua[2].Request
	next.Header.Set("Authorization", strings.Replace(next.Header.Get("Authorization"), "nc=00000001", "nc=00000002", 1))
	require.Equal(t, 401, w.Send(next).Status)
	require.EqualValues(t, 1, w.Served.Load())
}

func TestFullQueue(t *testing.T) {
	var calls atomic.Int32
	w, s := newWorld(t, gbasim.Options{Queue: func(q ibcgba.Queue) ibcgba.Queue {
		return gbasim.QueueFunc(func(ctx context.Context, item batch.Item) error {
			if calls.Add(1)%2 == 1 {
				return batch.ErrFull
			}
			return q.Verify(ctx, item)
		})
	}})
	phone := w.UE(s, nil)
	require.ErrorContains(t, gbasim.Get(phone, tv).Err, `busy: BSF asks for a retry after "1"`)
	require.ErrorContains(t, gbasim.Get(phone, tv).Err, `busy: NAF asks for a retry after "1"`)
	require.Equal(t, 200, gbasim.Get(phone, tv).Status)
}

func TestMessage7RacedAgainstItself(t *testing.T) {
	var arrived sync.WaitGroup
	arrived.Add(2)
	w, s := newWorld(t, gbasim.Options{Queue: func(q ibcgba.Queue) ibcgba.Queue {
		return gbasim.QueueFunc(func(ctx context.Context, item batch.Item) error {
			arrived.Done()
			arrived.Wait() // both have found the challenge open
			return q.Verify(ctx, item)
		})
	}})
	statuses := make(chan int, 2)
	gbasim.Get(w.UE(s, func(r request, send sender) response {
		if len(r.Body) < 2 || r.Body[1] != 7 {
			return send(r)
		}
		for range 2 {
			go func() { statuses <- send(r).Status }()
		}
		return response{Err: errors.New("taken over")}
	}), tv)
	require.ElementsMatch(t, []int{200, 410}, []int{<-statuses, <-statuses})
}

func TestForgersAmongHonestSubscribers(t *testing.T) {
	onEachCurve(t, func(t *testing.T, o gbasim.Options) {
		n := 40
		if testing.Short() {
			n = 20
		}
		w, s := newWorld(t, o)
		forgeries := []gbasim.Tap{swapping(capture(t, w, s, chat, 7), "Sig1"), swapping(capture(t, w, s, chat, 9), "Sig2")}
		served := w.Served.Load()
		var wg sync.WaitGroup
		for i := range n {
			s := w.Enrol(fmt.Sprint("user", i))
			wg.Go(func() {
				if i < len(forgeries) {
					assert.ErrorIs(t, gbasim.Get(w.UE(s, forgeries[i]), tv).Err, ibcgba.ErrRefused)
				} else {
					assert.Equal(t, fmt.Sprint("sip:user", i, " hd "), string(gbasim.Get(w.UE(s, nil), tv).Body))
				}
			})
		}
		wg.Wait()
		require.EqualValues(t, n-len(forgeries), w.Served.Load()-served)
	})
}

func TestBadConfiguration(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	_, err := ibcgba.NewBSF(ibcgba.BSFConfig{Name: "bsf", HSS: w.HSS, NAFs: w.Verifier})
	require.ErrorIs(t, err, ibcgba.ErrConfig)
	_, err = ibcgba.NewNAF(ibcgba.NAFConfig{Name: "tv", BSF: "https://bsf", Transport: w.Transport(nil)})
	require.ErrorIs(t, err, ibcgba.ErrConfig)
	_, err = ibcgba.NewUE(ibcgba.UEConfig{IMPI: s.IMPI, IMPU: s.IMPUs[0], NAFs: new(pki.Checker), BSF: "https://bsf"})
	require.ErrorIs(t, err, ibcgba.ErrConfig)
	require.ErrorIs(t, new(ibcgba.UE).Bootstrap(t.Context()), ibcgba.ErrConfig)
	require.ErrorIs(t, gbasim.Get(new(ibcgba.UE), tv).Err, ibcgba.ErrConfig)
}
