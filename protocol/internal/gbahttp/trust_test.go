package gbahttp_test

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/internal/testing/testbed"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/internal/gbahttp"
	"github.com/imsauth/imsauth/protocol/state"
)

// A journal is a log that a test can read.
type journal struct {
	mu   sync.Mutex
	text strings.Builder
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.String()
}

func (j *journal) logger() *slog.Logger { return slog.New(slog.NewTextHandler(j, nil)) }

func revoke(t *testing.T, w *gbasim.World, cert *x509.Certificate) {
	require.NoError(t, w.Authority.Revoke(cert))
	require.NoError(t, w.Verifier.SetCRL(testkit.Must(w.Authority.CRL(24*time.Hour))))
}

type opaque struct{ http.RoundTripper }

// A znTransport is a way in which a program may hand its NAF a transport.
type znTransport struct {
	name  string
	wrap  func(*http.Transport) http.RoundTripper
	lag   time.Duration // within which the NAF has to notice a revocation
	crowd int           // how many ask at once
}

func overEveryZn(t *testing.T, test func(*testing.T, gbasim.Options, znTransport)) {
	pass := gbasim.Tap(func(r request, send sender) response { return send(r) })
	for _, zn := range []znTransport{
		{"plain", func(t *http.Transport) http.RoundTripper { return t }, 0, 4},
		{"wrapped", func(t *http.Transport) http.RoundTripper { return opaque{t} }, time.Minute, 4},
		// A crowd would leave spare connections, each of which this one cannot tell from a new one.
		{"without context", func(t *http.Transport) http.RoundTripper { return pass.Over(t) }, time.Minute, 1},
	} {
		for _, http2 := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/http2=%v", zn.name, http2), func(t *testing.T) {
				if testing.Short() { // the two kinds share this code
					test(t, gbasim.Options{HTTP2: http2}, zn)
					return
				}
				both(t, func(t *testing.T, o gbasim.Options) { o.HTTP2 = http2; test(t, o, zn) })
			})
		}
	}
}

// newcomers has subscribers visit TV for the first time, all at once, which opens
// several connections on Zn.
func newcomers(t *testing.T, w *gbasim.World, n int) {
	var wg sync.WaitGroup
	for range n {
		phone := w.UE(w.Enrol(rand.Text()), nil)
		wg.Go(func() {
			r := gbasim.Get(phone, tv)
			assert.Equal(t, 200, r.Status, "%v %s", r.Err, r.Body)
		})
	}
	wg.Wait()
}

func TestRevokedBSFIsRefusedOnOpenConnections(t *testing.T) {
	overEveryZn(t, func(t *testing.T, o gbasim.Options, zn znTransport) {
		var logged journal
		o.Log = logged.logger()
		w := gbasim.New(t, o)
		w.StartNAF(gbasim.TV, zn.wrap(w.Transport(w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF))))
		phone := w.UE(w.Enrol(alice), nil)
		expect(t, gbasim.Get(phone, tv), 200, aliceOnTV)
		newcomers(t, w, zn.crowd)

		cert, _ := w.BSFCredential.Current()
		revoke(t, w, cert)
		w.Advance(zn.lag)
		for range 3 {
			require.NotEqual(t, 200, gbasim.Get(w.UE(w.Enrol(rand.Text()), nil), tv).Status)
		}
		require.Contains(t, logged.String(), "revoked")
		expect(t, gbasim.Get(phone, tv), 200, aliceOnTV) // her key is from before

		require.NoError(t, w.BSFCredential.Set(w.Certify(gbasim.BSF, pki.RoleBSF)))
		newcomers(t, w, 1)
	})
}

func TestCertificatesOnZnAreReplacedUnderTraffic(t *testing.T) {
	overEveryZn(t, func(t *testing.T, o gbasim.Options, zn znTransport) {
		o.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
		w := gbasim.New(t, o)
		self := testkit.Must(pki.NewCredential(w.Certify(gbasim.TV, pki.RoleNAF)))
		w.StartNAF(gbasim.TV, zn.wrap(w.Transport(testkit.Must(w.Verifier.ClientTLSFor(self, gbasim.BSF, pki.RoleBSF)))))
		newcomers(t, w, 1)
		newcomers(t, w, zn.crowd)

		old, _ := self.Current()
		require.NoError(t, self.Set(w.Certify(gbasim.TV, pki.RoleNAF)))
		revoke(t, w, old)
		newcomers(t, w, zn.crowd)

		old, _ = w.BSFCredential.Current()
		require.NoError(t, w.BSFCredential.Set(w.Certify(gbasim.BSF, pki.RoleBSF)))
		revoke(t, w, old)
		w.Advance(zn.lag)
		newcomers(t, w, zn.crowd)
	})
}

func TestRootIsReplacedWithNoSessionLost(t *testing.T) {
	both(t, func(t *testing.T, o gbasim.Options) {
		var rec gbasim.Recording
		w := gbasim.New(t, o)
		self := testkit.Must(pki.NewCredential(w.Certify(gbasim.Chat, pki.RoleNAF)))
		w.StartNAF(gbasim.Chat, w.Transport(testkit.Must(w.Verifier.ClientTLSFor(self, gbasim.BSF, pki.RoleBSF))))
		phone := w.UE(w.Enrol(alice), rec.Tap)
		expect(t, gbasim.Get(phone, tv), 200, aliceOnTV)
		newcomers(t, w, 1)

		w.Authority = testbed.NewOperator(w.Now).Authority
		require.NoError(t, w.Verifier.SetTrust(pki.Trust{
			Roots: []*x509.Certificate{w.Authority.Certificate()}, CRLs: []*x509.RevocationList{testkit.Must(w.Authority.CRL(time.Hour))},
		}))
		require.NoError(t, w.BSFCredential.Set(w.Certify(gbasim.BSF, pki.RoleBSF)))
		require.NoError(t, self.Set(w.Certify(gbasim.Chat, pki.RoleNAF)))

		expect(t, gbasim.Get(phone, tv), 200, aliceOnTV)
		expect(t, gbasim.Get(phone, chat), 200, "text")
		require.Len(t, rec.To(gbasim.BSF), 2, "one bootstrap serves throughout")
		require.NotEqual(t, 200, gbasim.Get(w.UE(w.Enrol("bob"), nil), tv).Status, "TV is still under the old root")
	})
}

func TestZnKeepsItsConnection(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	transport := w.Transport(w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF))
	var dials atomic.Int32
	dial := transport.DialContext
	transport.DialContext = func(ctx context.Context, network, addr string) (net.Conn, error) {
		dials.Add(1)
		return dial(ctx, network, addr)
	}
	transport.MaxConnsPerHost = 1
	w.StartNAF(gbasim.TV, transport)
	for range 12 {
		newcomers(t, w, 1)
		w.Advance(10 * time.Second)
	}
	require.EqualValues(t, 4, dials.Load(), "two a minute")
}

func TestUERechecksItsOpenConnections(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		w := gbasim.New(t, gbasim.Options{HTTP2: http2})
		var seen atomic.Pointer[x509.Certificate]
		roots := x509.NewCertPool()
		roots.AddCert(w.Authority.Certificate())
		phone := w.UEOver(w.Enrol(alice), w.Transport(&tls.Config{RootCAs: roots, VerifyConnection: func(conn tls.ConnectionState) error {
			seen.Store(conn.PeerCertificates[0])
			_, err := w.Verifier.Verify(conn.PeerCertificates[0].Raw, pki.RoleNAF)
			return err
		}}))
		post := request{Method: "POST", URL: secureTV, Body: []byte("hello")}
		expect(t, post.Via(phone), 200, aliceOnTV+"hello")

		revoke(t, w, seen.Load())
		w.Advance(time.Minute)
		require.ErrorIs(t, post.Via(phone).Err, pki.ErrRevoked)
		require.EqualValues(t, 1, w.Served.Load())
	}
}

// A transport sets its own TLSClientConfig on first use. The race detector judges.
func TestUEIsMadeOverATransportInUse(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{HTTP2: true})
	first, second, shared := w.Enrol(alice), w.Enrol("bob"), w.Transport(nil)
	var wg sync.WaitGroup
	wg.Go(shared.CloseIdleConnections)
	phones := []http.RoundTripper{w.UEOver(first, shared), w.UEOver(second, shared)}
	for _, phone := range phones {
		wg.Go(func() { assert.Equal(t, 200, gbasim.Get(phone, tv).Status) })
	}
	wg.Wait()
}

// balancer serves TV from each of the processes in turn.
func balancer(w *gbasim.World, processes ...http.Handler) gbasim.Tap {
	var turn atomic.Int32
	w.Serve("balancer.example", http.HandlerFunc(func(rw http.ResponseWriter, r *http.Request) {
		processes[int(turn.Add(1))%len(processes)].ServeHTTP(rw, r)
	}), nil)
	return func(r request, send sender) response {
		r.URL = strings.Replace(r.URL, gbasim.TV, "balancer.example", 1)
		return send(r)
	}
}

func TestLogNamesAMissingNonceKey(t *testing.T) {
	both(t, func(t *testing.T, o gbasim.Options) {
		var logged journal
		o.NAFStore, o.Log = state.NewMemoryStore(99, nil), logged.logger()
		w := gbasim.New(t, o)
		config := w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF)

		phone := w.UE(w.Enrol(alice), nil)
		expect(t, gbasim.Get(phone, tv), 200, aliceOnTV)
		w.Advance(time.Second)
		w.StartNAF(gbasim.TV, w.Transport(config))
		expect(t, gbasim.Get(phone, tv), 200, aliceOnTV)
		require.Empty(t, logged.String(), "a restart is no fault")

		phone = w.UE(w.Enrol("bob"), balancer(w, w.NAF(gbasim.TV, config), w.NAF(gbasim.TV, config)))
		for range 5 {
			gbasim.Get(phone, tv)
		}
		require.Equal(t, 2, strings.Count(logged.String(), "need the same NonceKey"), "once a minute in each process")
	})
}

func TestNonceKeyIsReplacedUnderTraffic(t *testing.T) {
	both(t, func(t *testing.T, o gbasim.Options) {
		old, next := []byte("sixteen byte key"), []byte("the key to come.")
		o.NAFStore, o.NonceKey = state.NewMemoryStore(99, nil), old
		w := gbasim.New(t, o)
		config := w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF)
		processes := []gbasim.NAF{w.NAF(gbasim.TV, config), w.NAF(gbasim.TV, config)}
		tap, s := balancer(w, processes[0], processes[1]), w.Enrol(alice)
		underOldKey := w.Send(request{Method: "GET", URL: "http://balancer.example"}).Header

		for _, keys := range [][][]byte{{old, next}, {next, old}, {next}} {
			for _, naf := range processes {
				require.NoError(t, naf.SetNonceKeys(keys[0], keys[1:]...))
				w.Advance(time.Second)
				expect(t, gbasim.Get(w.UE(s, func(r request, send sender) response {
					resp := tap(r, send)
					require.NotContains(t, string(resp.Body), "stale")
					return resp
				}), tv), 200, aliceOnTV)
			}
		}

		var rec gbasim.Recording
		gbasim.Get(w.UE(w.Enrol("bob"), func(r request, send sender) response {
			if r.To(gbasim.TV) && r.Header.Get("Authorization") == "" {
				return response{Status: 401, Header: underOldKey}
			}
			return rec.Tap(r, func(r request) response { return tap(r, send) })
		}), tv)
		expect(t, rec.To(gbasim.TV)[0].Response, 401, "stale")
		require.ErrorIs(t, processes[0].SetNonceKeys(next, []byte("short")), gbahttp.ErrConfig)
	})
}

func TestNonceKeyNeedsAStoreThatLasts(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	err := w.NAF(gbasim.TV, w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF)).SetNonceKeys([]byte("sixteen byte key"))
	require.ErrorContains(t, err, "needs Sessions")
}
