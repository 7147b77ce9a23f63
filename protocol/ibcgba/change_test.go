package ibcgba_test

import (
	"context"
	"crypto/x509"
	"fmt"
	"net/http"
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

// visit checks that a request is served.
func visit(t *testing.T, phone http.RoundTripper, url string) {
	t.Helper()
	r := gbasim.Get(phone, url)
	require.NoError(t, r.Err)
	require.Equal(t, 200, r.Status, "%s", r.Body)
}

func TestMasterChangesWithoutAnOutage(t *testing.T) {
	for _, from := range curves {
		for _, to := range curves {
			t.Run(fmt.Sprint(from, " to ", to), func(t *testing.T) { changeMaster(t, from, to) })
		}
	}
}

func changeMaster(t *testing.T, from, to ibc.Curve) {
	w, s := newWorld(t, gbasim.Options{Curve: from})
	next := to.GenerateMaster()
	oldQueue, newQueue := w.NewQueue(w.Master), w.NewQueue(next)
	var rec gbasim.Recording
	early, idle := w.UE(s, rec.Tap), w.UE(s, rec.Tap)
	visit(t, early, tv)
	visit(t, idle, tv)

	require.NoError(t, w.IBCBSF.SetQueues(newQueue, oldQueue))
	visit(t, w.UE(w.Enrol("before"), nil), tv)
	// The HSS changes between messages 6 and 7 of one run.
	visit(t, w.UE(w.Enrol("during"), gbasim.Editing(6, func(b []byte) []byte { require.NoError(t, w.HSS.SetMaster(next)); return b })), tv)
	late := w.UE(w.Enrol("after"), rec.Tap)
	visit(t, late, tv)
	visit(t, early, chat)
	require.Len(t, rec.To(gbasim.BSF), 2*3, "nobody has bootstrapped twice")

	require.NoError(t, w.IBCBSF.SetQueues(newQueue))
	visit(t, late, chat)
	visit(t, idle, tv)
	require.Len(t, rec.To(gbasim.BSF), 2*3, "an agreed key stays good")
	visit(t, idle, chat)
	require.Len(t, rec.To(gbasim.BSF), 2*4, "the old credential is refused, and replaced")
}

func TestWithdrawnMasterIsRefused(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	require.NoError(t, w.IBCBSF.SetQueues(w.NewQueue(ibc.GenerateMaster()), w.NewQueue(ibc.BLS12381.GenerateMaster())))
	require.ErrorContains(t, refused(t, w, s, nil, "another master"), "refused: Sig1: "+ibc.ErrSignature.Error())

	require.ErrorIs(t, w.IBCBSF.SetQueues(w.NewQueue(w.Master), nil), ibcgba.ErrConfig)
	require.ErrorIs(t, refused(t, w, s, nil, "a refused change"), ibcgba.ErrRefused)
	require.ErrorIs(t, new(ibcgba.BSF).SetQueues(w.NewQueue(w.Master)), ibcgba.ErrConfig)
}

func TestQueueOfTheLatestSig1GoesFirst(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	var misses atomic.Int32
	other := gbasim.QueueFunc(func(context.Context, batch.Item) error { misses.Add(1); return ibc.ErrSignature })
	require.NoError(t, w.IBCBSF.SetQueues(other, w.NewQueue(w.Master)))
	for range 3 {
		visit(t, w.UE(s, nil), tv)
	}
	require.EqualValues(t, 1, misses.Load())
}

func TestFullQueueAmongSeveralIsNoRefusal(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	full := gbasim.QueueFunc(func(context.Context, batch.Item) error { return batch.ErrFull })
	require.NoError(t, w.IBCBSF.SetQueues(full, w.NewQueue(ibc.GenerateMaster())))
	require.ErrorIs(t, gbasim.Get(w.UE(s, nil), tv).Err, ibcgba.ErrBusy)
	require.NoError(t, w.IBCBSF.SetQueues(full, w.NewQueue(w.Master)))
	visit(t, w.UE(s, nil), tv)
}

func TestQueueIsClosedUnderARequest(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	old, next := w.NewQueue(w.Master), w.NewQueue(w.Master)
	require.NoError(t, w.IBCBSF.SetQueues(gbasim.QueueFunc(func(ctx context.Context, item batch.Item) error {
		assert.NoError(t, w.IBCBSF.SetQueues(next))
		assert.NoError(t, old.Close())
		return old.Verify(ctx, item)
	})))
	visit(t, w.UE(s, nil), tv)
}

func TestNAFsKeyAndHSSsKeyAreReplaced(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	naf := w.StartNAF(gbasim.TV, w.Transport(w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF))).IBC
	var rec gbasim.Recording
	phone := w.UE(s, rec.Tap)
	visit(t, phone, tv)

	key := pki.GenerateKey()
	certify := func(context.Context) (*x509.Certificate, error) {
		return w.Issuer.IssueNAF(gbasim.TV, key.Public(), time.Hour)
	}
	require.ErrorIs(t, naf.SetKey(t.Context(), pki.GenerateKey(), certify), ibcgba.ErrConfig, "the certificate is for another key")
	require.ErrorIs(t, naf.SetKey(t.Context(), nil, certify), ibcgba.ErrConfig)
	visit(t, w.UE(s, nil), tv)

	require.NoError(t, naf.SetKey(t.Context(), key, certify))
	cert := testkit.Must(pki.ParseCertificate(gbasim.Field(capture(t, w, s, tv, 12), "certificate")))
	require.Equal(t, key.Public(), cert.PublicKey)
	visit(t, phone, tv)
	require.Len(t, rec.To(gbasim.TV), 3+1, "the agreed key stays good")

	// The HSS's key leaks. The UE leaves a NAF that is still under it.
	hssKey := pki.GenerateKey()
	require.NoError(t, w.Issuer.SetKey(hssKey))
	require.NoError(t, w.Checker.SetHSSKeys(hssKey.Public()))
	require.ErrorIs(t, gbasim.Get(phone, tv).Err, pki.ErrIssuer)
	require.NoError(t, naf.SetKey(t.Context(), key, certify))
	visit(t, phone, tv)
	require.Len(t, rec.To(gbasim.BSF), 2, "one bootstrap serves throughout")
}

func TestSharedKeyIsReplaced(t *testing.T) {
	w, s := newWorld(t, gbasim.Options{})
	phone, next := w.UE(s, nil).(*ibcgba.UE), hss.GenerateSharedKey()
	require.NoError(t, phone.SetSharedKeys(next, s.SK))
	visit(t, phone, tv)
	testkit.Redacted(t, phone, next[:], s.SK[:])

	require.NoError(t, phone.SetSharedKeys(next))
	require.ErrorIs(t, phone.SetSharedKeys(s.SK, hss.SharedKey{}), ibcgba.ErrConfig)
	visit(t, phone, chat) // with the same bootstrap
	w.Advance(time.Hour)
	require.ErrorIs(t, gbasim.Get(phone, tv).Err, ibcgba.ErrUnproven, "the HSS still seals under the old key")

	require.NoError(t, w.HSS.Update(t.Context(), alice, func(s *hss.Subscriber) error { s.SK = next; return nil }))
	w.Advance(time.Minute)
	visit(t, phone, tv)
}
