package gbahttp_test

import (
	"crypto/rand"
	"crypto/tls"
	"errors"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/pki"
)

// A spoiltTransport tells its first queries that they opened a connection, and fails
// them. That is how it looks to be given another's, which has a revoked certificate.
type spoiltTransport struct {
	next    http.RoundTripper
	spoilt  int32
	err     error // nil for a 421
	queries atomic.Int32
}

func (s *spoiltTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	if s.queries.Add(1) > s.spoilt {
		return s.next.RoundTrip(req)
	}
	trace := httptrace.ContextClientTrace(req.Context())
	trace.TLSHandshakeDone(tls.ConnectionState{}, nil)
	trace.GotConn(httptrace.GotConnInfo{})
	if s.err != nil {
		return nil, s.err
	}
	return &http.Response{StatusCode: http.StatusMisdirectedRequest, Body: http.NoBody, TLS: &tls.ConnectionState{}}, nil
}

func TestZnRetriesOnASpareConnection(t *testing.T) {
	for name, err := range map[string]error{"alert": errors.New("tls: bad certificate"), "421": nil} {
		t.Run(name, func(t *testing.T) {
			w := gbasim.New(t, gbasim.Options{})
			for spoilt, status := range map[int32]int{2: 200, 1000: 502} {
				zn := &spoiltTransport{next: w.Transport(w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF)), spoilt: spoilt, err: err}
				w.StartNAF(gbasim.TV, zn)
				require.Equal(t, status, gbasim.Get(w.UE(w.Enrol(rand.Text()), nil), tv).Status)
				require.EqualValues(t, 3, zn.queries.Load(), "a NAF that stays refused gives up")
			}
		})
	}
}
