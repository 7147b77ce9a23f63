package ibcgba_test

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/batch"
	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/ibcgba"
	"github.com/imsauth/imsauth/protocol/state"
)

// layout shows a message's header, its names, and the lengths of its other fields.
func layout(message []byte) string {
	parts := []string{fmt.Sprintf("%x", message[:2])}
	for _, f := range gbasim.Fields(message) {
		if regexp.MustCompile(`^([a-z:@.]{9,}|hd)$`).Match(f) {
			parts = append(parts, string(f))
		} else {
			parts = append(parts, fmt.Sprint(len(f)))
		}
	}
	return strings.Join(parts, " ")
}

// transcript is the encoding of what is signed, written out apart from package wire.
func transcript(label string, fields ...[]byte) []byte {
	b := []byte("imsauth-v1 " + label + "\x00")
	for _, f := range fields {
		b = append(binary.BigEndian.AppendUint64(b, uint64(len(f))), f...)
	}
	return b
}

func TestFrozenEncodings(t *testing.T) {
	ledger := func() *gbasim.Ledger { return &gbasim.Ledger{Store: state.NewMemoryStore(9, nil)} }
	pending, sessions, keys, signed := ledger(), ledger(), ledger(), make(chan batch.Item, 2)
	m := map[byte][]byte{}
	var zn gbasim.Recording
	w, s := newWorld(t, gbasim.Options{Zn: zn.Tap, Pending: pending, Sessions: sessions, NAFStore: keys, Queue: func(q ibcgba.Queue) ibcgba.Queue {
		return gbasim.QueueFunc(func(ctx context.Context, item batch.Item) error { signed <- item; return q.Verify(ctx, item) })
	}})
	var tap gbasim.Tap = func(r request, send sender) response { return send(r) }
	for _, number := range []byte{3, 6, 7, 8, 9, 12} {
		tap = chain(tap, gbasim.Editing(number, func(b []byte) []byte { m[number] = b; return b }))
	}
	require.Equal(t, 200, gbasim.Get(w.UE(s, tap), tv).Status)
	m[10], m[11] = zn.To(gbasim.BSF)[0].Request.Body, zn.To(gbasim.BSF)[0].Response.Body

	challenge, offer, accept := m[6], m[9], m[12]
	binding := hss.Binding{IMPI: alice, IMPU: "sip:" + alice, RAND: aka.RAND(gbasim.Field(challenge, "RAND")), Expires: w.Now().Add(time.Minute)}
	sig1 := transcript("ibcgba sig1", []byte(binding.IMPI), []byte(binding.IMPU), gbasim.Field(challenge, "RAND"), gbasim.Field(challenge, "expiry"))
	sig2 := transcript("ibcgba sig2", gbasim.Field(offer, "B-TID"), []byte(gbasim.TV), gbasim.Field(offer, "nonce"), gbasim.Field(offer, "share"))
	require.Equal(t, sig1, (<-signed).Message)
	require.Equal(t, sig2, (<-signed).Message)
	credential, err := s.SK.Open(binding, gbasim.Field(challenge, "sealed"))
	require.NoError(t, err)
	ticket, err := credential.Decrypt(gbasim.Field(m[8], "ticket"), transcript("ibcgba ticket", sig1))
	require.NoError(t, err)
	naf, err := w.Checker.CheckNAF(gbasim.Field(accept, "certificate"), gbasim.TV)
	require.NoError(t, err)
	require.NoError(t, naf.Verify("ibcgba accept", transcript("ibcgba agreement", sig2, gbasim.Field(m[11], "pseudonym"), gbasim.Field(accept, "key id"), gbasim.Field(accept, "share")), gbasim.Field(accept, "signature")))

	for want, message := range map[string][]byte{
		"0103 alice@ims.example sip:alice@ims.example": m[3],
		"0106 16 8 339": m[6],
		"0107 alice@ims.example sip:alice@ims.example 16 65": m[7],
		"0108 133":                            m[8],
		"0154 38 8":                           ticket,
		"0109 38 32 64 129":                   m[9],
		"010a tv.example 38 32 64 129":        m[10],
		"010b sip:alice@ims.example hd 8 128": m[11],
		fmt.Sprint("010c 26 64 32 ", len(gbasim.Field(accept, "certificate")), len(gbasim.Field(accept, "signature"))): m[12],
		"0150 16 8 339 128 45":                pending.Written(0),
		"0162 sip:alice@ims.example 45 8 128": sessions.Written(0),
		"0158 sip:alice@ims.example hd 8 162": keys.Written(1),
	} {
		require.Equal(t, want, layout(message))
	}
}

// An exchange is one recorded visit of alice to TV, with the records that it left.
type exchange struct {
	Curve                string
	Time                 time.Time
	Params, SK, NonceKey testkit.Bytes
	Messages             map[byte]testkit.Bytes
	Authorization        string // of the request after message 12
	Records              map[string]testkit.Bytes
}

// Each role takes up a recorded exchange where it was left.
func TestFrozenExchanges(t *testing.T) {
	for _, e := range testkit.Cases[exchange](t, "exchanges.json") {
		t.Run(e.Curve, func(t *testing.T) {
			store := state.NewMemoryStore(99, func() time.Time { return e.Time })
			for key, record := range e.Records {
				require.NoError(t, store.Swap(t.Context(), key, nil, record, e.Time.Add(time.Hour)))
			}
			w, s := newWorld(t, gbasim.Options{Start: e.Time, Pending: store, Sessions: store, NAFStore: store, NonceKey: e.NonceKey})
			queue := testkit.Must(batch.NewQueue(testkit.Must(ibc.ParseParams(e.Params)), batch.QueueConfig{}))
			defer func() { _ = queue.Close() }()
			require.NoError(t, w.IBCBSF.SetQueues(queue))
			s.SK = hss.SharedKey(e.SK)

			// The UE and the BSF send the same bytes again, but for the new ticket.
			same := func(number byte) gbasim.Tap {
				return gbasim.Editing(number, func(b []byte) []byte { require.Equal(t, []byte(e.Messages[number]), b, "message %d", number); return b })
			}
			oldTicket := gbasim.Editing(8, func([]byte) []byte { return e.Messages[8] })
			visit(t, w.UE(s, chain(chain(same(3), same(6)), chain(same(7), oldTicket))), chat)

			grant := request{Method: "POST", URL: "https://" + gbasim.BSF, Body: e.Messages[10]}.Via(w.Transport(w.ClientTLS(gbasim.TV, pki.RoleNAF, gbasim.BSF)))
			require.Equal(t, []byte(e.Messages[11]), grant.Body)

			with := func(authorization string) response {
				return w.Send(request{Method: "GET", URL: tv, Header: http.Header{"Authorization": {authorization}}})
			}
			require.Equal(t, "sip:alice@ims.example hd ", string(with(e.Authorization).Body))
			accept := with(`IBC-GBA message="` + base64.StdEncoding.EncodeToString(e.Messages[9]) + `"`)
			require.Regexp(t, `^IBC-GBA message=".*"$`, accept.Header.Get("WWW-Authenticate"))
		})
	}
}
