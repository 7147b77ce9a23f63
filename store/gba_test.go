package store_test

import (
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/internal/testing/testbed"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/gba"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/store/internal/dbtest"
)

// alternate is a load balancer that never picks the same server twice in a row.
func alternate(handlers []http.Handler) http.Handler {
	var turn atomic.Int32
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handlers[int(turn.Add(1))%len(handlers)].ServeHTTP(w, r)
	})
}

func TestTwoBSFsAndTwoNAFs(t *testing.T) {
	each(t, all, func(t *testing.T, p place) {
		network, operator := new(testbed.Network), testbed.NewOperator(nil)
		defer network.Close()
		var (
			ubs, zns, nafs []http.Handler
			home           = testkit.Must(hss.New(hss.Config{})) // Redis holds no subscribers
			nonceKey       = []byte(rand.Text())
			served         atomic.Int32
			lastHeader     atomic.Value
		)
		service := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			served.Add(1)
			id, _ := gba.FromContext(r.Context())
			fmt.Fprint(w, id.IMPI)
		})
		pending, atNAFs := newPlace(t, p.kind), newPlace(t, p.kind) // so that no NAF can read Ks, and strangers fill only Pending
		for range 2 {
			db := p.open(t)
			if _, ok := db.(dbtest.SQL); ok {
				home = newHSS(db)
			}
			bsf := testkit.Must(gba.NewBSF(gba.BSFConfig{
				Name: "bsf.example", HSS: home, NAFs: operator.Verifier, Pending: pending.open(t).State(), Sessions: db.State(),
			}))
			naf := testkit.Must(gba.NewNAF(gba.NAFConfig{
				Name: "tv.example", BSF: "https://bsf.example", Sessions: atNAFs.open(t).State(), NonceKey: nonceKey,
				Transport: network.Transport(operator.ClientTLS("tv.example", pki.RoleNAF, "bsf.example")),
			}))
			ubs, zns, nafs = append(ubs, bsf), append(zns, bsf.Zn()), append(nafs, naf.Protect(service))
		}
		network.Serve("bsf.example", alternate(ubs), nil)
		network.Serve("bsf.example", alternate(zns), operator.ServerTLS("bsf.example", pki.RoleBSF))
		front := alternate(nafs)
		network.Serve("tv.example", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			lastHeader.Store(r.Header.Clone())
			front.ServeHTTP(w, r)
		}), nil)
		get := func(via http.RoundTripper, header http.Header) (status int, body string) {
			req := testkit.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, "http://tv.example/", nil))
			req.Header = header
			resp, err := via.RoundTrip(req)
			require.NoError(t, err)
			defer func() { require.NoError(t, resp.Body.Close()) }()
			return resp.StatusCode, string(testkit.Must(io.ReadAll(resp.Body)))
		}

		for i := range 3 {
			s := dbtest.Subscriber(i)
			s.GUSS.Services = []hss.Service{{NAF: "tv.example"}}
			require.NoError(t, home.Add(t.Context(), s))
			ue := testkit.Must(gba.NewUE(gba.UEConfig{
				IMPI: s.IMSI.IMPI(), USIM: testkit.Must(aka.NewUSIM(aka.USIMConfig{Algorithm: s.Keys.Algorithm()})),
				BSF: "http://bsf.example", Transport: network.Transport(nil),
			}))
			for range 4 {
				status, body := get(ue, http.Header{})
				require.Equal(t, http.StatusOK, status)
				require.Equal(t, s.IMSI.IMPI(), body)
			}
			for range nafs {
				status, _ := get(network.Transport(nil), lastHeader.Load().(http.Header))
				require.Equal(t, http.StatusUnauthorized, status, "a replay")
			}
			stored := testkit.Must(home.Subscriber(t.Context(), s.IMSI.IMPI()))
			require.EqualValues(t, 1, stored.Counter.SQN().Uint64()>>5, "one BSF challenged, and the other took the answer")
		}
		require.EqualValues(t, 3*4, served.Load())
	})
}
