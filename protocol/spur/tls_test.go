package spur_test

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/spur"
)

// Every node is an HTTPS server on loopback that knows its caller only from TLS.
// The P-CSCF's operator and the home operator share nothing but the bridge.
func TestOverMutualTLSAcrossTheBridge(t *testing.T) {
	w := newWorld(t)
	results, urls := make(chan spur.Result, 1), map[pki.Role]string{}
	for role, node := range w.setup.Nodes {
		server := httptest.NewUnstartedServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
			var result spur.Result
			from, err := node.Verifier.TLSPeer(r.TLS)
			if err == nil {
				result, err = w.Deliver(r.Context(), from, spur.Message{To: role, Data: testkit.Must(io.ReadAll(r.Body))})
			}
			if err != nil {
				http.Error(out, err.Error(), http.StatusForbidden)
				return
			}
			results <- result
		}))
		server.TLS = testkit.Must(node.Verifier.ServerTLS(node.Certificate, node.Key))
		server.StartTLS()
		t.Cleanup(server.Close)
		urls[role] = server.URL
	}

	crossings := 0
	for w.begin(); len(w.queue) > 0; {
		hop := w.queue[0]
		if !betweenNodes(hop) {
			w.step()
			continue
		}
		from, to := w.setup.Nodes[hop.From], w.setup.Nodes[hop.To]
		config := testkit.Must(from.Verifier.ClientTLS(from.Certificate, from.Key, to.Certificate.DNSNames[0], hop.To))
		require.Empty(t, post(t, urls[hop.To], config, hop.Data))
		if from.Verifier != to.Verifier {
			crossings++
		}
		w.queue = w.queue[1:]
		for _, m := range (<-results).Messages {
			w.push(hop.To, m)
		}
	}
	require.Equal(t, scscfName, w.finish().SCSCF)
	require.Equal(t, 5, crossings)
}

// post returns the body of the reply. It uses no http.Transport, whose goroutines
// would race with the tests that replace crypto/rand's source.
func post(t *testing.T, url string, config *tls.Config, body []byte) string {
	request := testkit.Must(http.NewRequest(http.MethodPost, url, bytes.NewReader(body)))
	conn := testkit.Must(tls.Dial("tcp", request.Host, config))
	defer func() { _ = conn.Close() }()
	require.NoError(t, request.Write(conn))
	response := testkit.Must(http.ReadResponse(bufio.NewReader(conn), request))
	defer func() { _ = response.Body.Close() }()
	return string(testkit.Must(io.ReadAll(response.Body)))
}
