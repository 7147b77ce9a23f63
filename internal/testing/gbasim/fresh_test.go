package gbasim_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"net/http/httptest"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/batch"
	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/digest"
	"github.com/imsauth/imsauth/protocol/gba"
)

// These tests replace crypto/rand's source, so they stand apart from the other
// tests of GBA, which dial TLS: see [testkit.Fresh].

const (
	impi = "alice@ims.example"
	tv   = "http://" + gbasim.TV
)

func TestBTIDIsFresh(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	s := w.Enrol(impi)
	testkit.Fresh(t, func() []byte {
		var rec gbasim.Recording
		require.NoError(t, w.UE(s, rec.Tap).(*gba.UE).Bootstrap(t.Context()))
		btid := regexp.MustCompile(`<btid>(.{24})@`).FindSubmatch(rec.To(gbasim.BSF)[1].Response.Body)
		require.NotNil(t, btid)
		return testkit.Must(base64.StdEncoding.DecodeString(string(btid[1])))
	})
}

// With the clock stopped, a NAF's first nonce depends on its key alone.
func TestDefaultNonceKeyIsFresh(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	testkit.Fresh(t, func() []byte {
		reply := httptest.NewRecorder()
		w.NAF(gbasim.TV, nil).ServeHTTP(reply, httptest.NewRequest("GET", "/", nil))
		nonce := testkit.Must(digest.ParseChallenges(reply.Header().Get("WWW-Authenticate")))[0].Nonce
		return testkit.Must(base64.RawURLEncoding.DecodeString(nonce))[8:]
	})
}

func TestIBCDrawsAreFresh(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{IBC: true})
	s := w.Enrol(impi)
	// With no handshake and no batch, the draws of a visit come in one order.
	params := w.Master.Params()
	require.NoError(t, w.IBCBSF.SetQueues(gbasim.QueueFunc(func(_ context.Context, item batch.Item) error {
		return params.Verify(item.Signer, item.Message, item.Signature)
	})))
	conn := &tls.ConnectionState{HandshakeComplete: true, PeerCertificates: []*x509.Certificate{w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF).Certificates[0].Leaf}}
	w.StartNAF(gbasim.TV, gbasim.Tap(func(r gbasim.Request, _ func(gbasim.Request) gbasim.Response) gbasim.Response {
		reply, req := httptest.NewRecorder(), httptest.NewRequest(r.Method, r.URL, bytes.NewReader(r.Body))
		req.TLS = conn
		w.ZnHandler.ServeHTTP(reply, req)
		return gbasim.Response{Status: reply.Code, Body: reply.Body.Bytes()}
	}).Over(nil))
	visit := func(t *testing.T, tap gbasim.Tap) {
		r := gbasim.Get(w.UE(s, tap), tv)
		require.NoError(t, r.Err)
		require.Equal(t, 200, r.Status, "%s", r.Body)
	}
	visit(t, nil) // the NAF fetches its certificate

	for _, draw := range []struct {
		message byte
		field   string
		size    int // of its random part
	}{{6, "RAND", 16}, {9, "B-TID", 26}, {9, "share", 64}, {12, "key id", 26}, {12, "share", 64}} {
		t.Run(fmt.Sprint(draw.field, " in message ", draw.message), func(t *testing.T) {
			testkit.Fresh(t, func() (value []byte) {
				visit(t, gbasim.Editing(draw.message, func(b []byte) []byte { value = gbasim.Field(b, draw.field)[:draw.size]; return b }))
				return value
			})
		})
	}
}
