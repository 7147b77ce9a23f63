package gba_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/internal/testing/gbasim"
	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/protocol/digest"
	"github.com/imsauth/imsauth/protocol/gba"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/state"
)

const (
	tv    = "http://" + gbasim.TV + "/watch"
	alice = "alice@ims.example"
)

type (
	request  = gbasim.Request
	response = gbasim.Response
	sender   = func(request) response
)

// bootstrapped returns the B-TID, RAND and Ks of a recorded run on Ub.
func bootstrapped(t *testing.T, s hss.Subscriber, rec *gbasim.Recording) (btid string, rand, ks []byte) {
	challenges, err := digest.ParseChallenges(rec.To(gbasim.BSF)[0].Response.Header.Get("WWW-Authenticate"))
	require.NoError(t, err)
	r, _, err := digest.ParseAKANonce(challenges[0].Nonce)
	require.NoError(t, err)
	_, ck, ik, _ := s.Keys.Algorithm().F2345(r)
	return base64.StdEncoding.EncodeToString(r[:]) + "@" + gbasim.BSF, r[:], slices.Concat(ck[:], ik[:])
}

// ksNAF is TS 33.220, B.3, written out apart from package kdf.
func ksNAF(ks, rand []byte, protocol string) []byte {
	h := hmac.New(sha256.New, ks)
	h.Write([]byte{1})
	for _, p := range []string{"gba-me", string(rand), alice, gbasim.TV + protocol} {
		h.Write(append([]byte(p), 0, byte(len(p))))
	}
	return h.Sum(nil)
}

func TestMessagesAndKeysAreTheStandards(t *testing.T) {
	type visit struct {
		id    gba.Identity
		suite uint16
	}
	visits := make(chan visit, 1)
	w := gbasim.New(t, gbasim.Options{App: func(_ http.ResponseWriter, r *http.Request) {
		var v visit
		if v.id, _ = gba.FromContext(r.Context()); r.TLS != nil {
			v.suite = r.TLS.CipherSuite
		}
		visits <- v
	}})
	var rec gbasim.Recording
	s := w.Enrol(alice)
	phone := w.UE(s, rec.Tap)
	require.Equal(t, 200, gbasim.Get(phone, tv).Status)
	btid, rand, ks := bootstrapped(t, s, &rec)
	expires := w.Now().Add(time.Hour).UTC()

	ub, ua := rec.To(gbasim.BSF), rec.To(gbasim.TV)
	require.Contains(t, ua[0].Request.Header.Get("User-Agent"), "3gpp-gba")
	require.Contains(t, ua[0].Response.Header.Get("WWW-Authenticate"), `realm="3GPP-bootstrapping@tv.example"`)
	require.Equal(t, `Digest username="alice@ims.example", realm="bsf.example", nonce="", uri="/", response=""`, ub[0].Request.Header.Get("Authorization"))
	require.Contains(t, ub[0].Response.Header.Get("WWW-Authenticate"), `algorithm=AKAv1-MD5, qop="auth-int"`)
	require.Equal(t, "application/vnd.3gpp.bsf+xml", ub[1].Response.Header.Get("Content-Type"))
	require.Contains(t, string(ub[1].Response.Body), fmt.Sprintf(
		`<BootstrappingInfo xmlns="uri:3gpp-gba"><btid>%s</btid><lifetime>%sZ</lifetime></BootstrappingInfo>`, btid, expires.Format("2006-01-02T15:04:05")))

	plain := (<-visits).id
	require.Equal(t, ksNAF(ks, rand, "\x01\x00\x00\x00\x02"), plain.Key[:])
	require.Equal(t, expires, plain.Expires)
	testkit.Redacted(t, plain, plain.Key[:])
	testkit.Redacted(t, phone.(*gba.UE), plain.Key[:], ks, ks[16:])

	require.Equal(t, 200, gbasim.Get(phone, "https://"+gbasim.TV).Status)
	secure := <-visits
	require.Equal(t, ksNAF(ks, rand, string([]byte{1, 0, 1, byte(secure.suite >> 8), byte(secure.suite)})), secure.id.Key[:])
}

func TestCurlReachesTheNAF(t *testing.T) {
	curl := testkit.Program(t, "curl")
	w := gbasim.New(t, gbasim.Options{})
	var rec gbasim.Recording
	s := w.Enrol(alice)
	gbasim.Get(w.UE(s, rec.Tap), "http://"+gbasim.Chat)
	btid, rand, ks := bootstrapped(t, s, &rec)

	password := base64.StdEncoding.EncodeToString(ksNAF(ks, rand, "\x01\x00\x00\x00\x02"))
	out, err := exec.CommandContext(t.Context(), curl, "-q", "-sS", "--noproxy", "*", "--digest", "-u", btid+":"+password,
		"http://"+testkit.Must(w.Addr(gbasim.TV+":80"))+"/watch").CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Equal(t, "sip:alice@ims.example hd ", string(out))
}

func TestResynchronisation(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	var rec gbasim.Recording
	s := w.Enrol(alice)
	s.Counter = testkit.Must(aka.NewCounter(aka.Profile{}, aka.SQN{0, 1})) // the card is ahead of the HSS
	require.Equal(t, 200, gbasim.Get(w.UE(s, rec.Tap), tv).Status)
	require.Len(t, rec.To(gbasim.BSF), 3)
	require.Contains(t, rec.To(gbasim.BSF)[1].Request.Header.Get("Authorization"), "auts=")
}

func TestBootstrapAhead(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	var rec gbasim.Recording
	s := w.Enrol(alice)
	phone := w.UE(s, rec.Tap).(*gba.UE)
	require.NoError(t, phone.Bootstrap(t.Context()))
	require.Len(t, rec.To(gbasim.BSF), 2)
	require.Equal(t, 200, gbasim.Get(phone, tv).Status)
	require.Len(t, rec.To(gbasim.BSF), 2)

	noChallenge := func(request, sender) response { return response{Status: 401} }
	require.ErrorIs(t, w.UE(s, noChallenge).(*gba.UE).Bootstrap(t.Context()), gba.ErrMalformed)
	require.ErrorIs(t, new(gba.UE).Bootstrap(t.Context()), gba.ErrConfig)
}

func TestDamageOnUb(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	s := w.Enrol(alice)
	var earlier gbasim.Recording
	gbasim.Get(w.UE(s, earlier.Tap), "http://"+gbasim.Chat)
	served := w.Served.Load()

	// spoil changes the first character after a marker, or else cuts the header there.
	spoil := func(h http.Header, name, marker string, cut bool) {
		if before, after, ok := strings.Cut(h.Get(name), marker); ok && cut {
			h.Set(name, before+marker+after[:1])
		} else if ok {
			h.Set(name, before+marker+map[bool]string{true: "y", false: "x"}[after[0] == 'x']+after[1:])
		}
	}
	taps := map[string]gbasim.Tap{
		"8 altered": func(r request, send sender) response {
			resp := send(r)
			resp.Body = append(resp.Body, ' ')
			return resp
		},
		"8 cut":      func(r request, send sender) response { resp := send(r); resp.Body = nil; return resp },
		"8 before 6": func(request, sender) response { return earlier.To(gbasim.BSF)[1].Response },
		"6 replayed": func(request, sender) response { return earlier.To(gbasim.BSF)[0].Response },
		"8 replayed": func(r request, send sender) response {
			if resp := send(r); resp.Status != 200 {
				return resp
			}
			return earlier.To(gbasim.BSF)[1].Response
		},
	}
	for _, cut := range []bool{false, true} {
		taps[fmt.Sprint("3 ", cut)] = func(r request, send sender) response {
			spoil(r.Header, "Authorization", `username="`, cut)
			return send(r)
		}
		for _, marker := range []string{`username="`, `realm="`, ` nonce="`, `uri="`, `response="`, "algorithm=", " nc=", `cnonce="`} {
			taps[fmt.Sprint("7 ", marker, cut)] = func(r request, send sender) response {
				if strings.Contains(r.Header.Get("Authorization"), "cnonce") {
					spoil(r.Header, "Authorization", marker, cut)
				}
				return send(r)
			}
		}
		for marker, name := range map[string]string{`realm="`: "WWW-Authenticate", `nonce="`: "WWW-Authenticate", `rspauth="`: "Authentication-Info"} {
			taps[fmt.Sprint("6 and 8 ", marker, cut)] = func(r request, send sender) response {
				resp := send(r)
				spoil(resp.Header, name, marker, cut)
				return resp
			}
		}
	}
	for name, tap := range taps {
		r := gbasim.Get(w.UE(s, func(r request, send sender) response {
			if r.To(gbasim.BSF) {
				return tap(r, send)
			}
			return send(r)
		}), tv)
		require.Error(t, r.Err, name)
	}
	require.Equal(t, served, w.Served.Load())
	require.Equal(t, 200, gbasim.Get(w.UE(s, nil), tv).Status)
}

func TestRealmListsSeveralKindsOfKey(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	var rec gbasim.Recording
	const realm = "3GPP-bootstrapping-uicc@tv.example;3gpp-Bootstrapping@TV.example"
	gbasim.Get(w.UE(w.Enrol(alice), func(r request, send sender) response {
		resp := rec.Tap(r, send)
		if r.To(gbasim.TV) {
			resp.Header.Set("WWW-Authenticate", `Digest qop="auth-int", nonce="n", realm="`+realm+`"`)
		}
		return resp
	}), tv)
	require.Contains(t, rec.To(gbasim.TV)[1].Request.Header.Get("Authorization"), realm)
}

func TestFrozenEncodings(t *testing.T) {
	var zn, ue gbasim.Recording
	sessions, keys := &gbasim.Ledger{Store: state.NewMemoryStore(9, nil)}, &gbasim.Ledger{Store: state.NewMemoryStore(9, nil)}
	w := gbasim.New(t, gbasim.Options{Zn: zn.Tap, Sessions: sessions, NAFStore: keys})
	s := w.Enrol(alice)
	gbasim.Get(w.UE(s, ue.Tap), tv)
	btid, rand, ks := bootstrapped(t, s, &ue)
	expiry := "\x00\x08" + string(binary.BigEndian.AppendUint64(nil, uint64(w.Now().Unix()+3600)))
	grant := "\x00\x11alice@ims.example\x00\x02hd" + expiry + "\x00\x20" + string(ksNAF(ks, rand, "\x01\x00\x00\x00\x02"))
	const guss = "\x00\x2d\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x0atv.example\x00\x02hd\x00\x0cchat.example\x00\x04text"

	exchange := zn.To(gbasim.BSF)[0]
	require.Equal(t, "\x01\x8a\x00\x0atv.example\x00\x24"+btid+"\x00\x05\x01\x00\x00\x00\x02", string(exchange.Request.Body))
	require.Equal(t, "\x01\x8b"+grant, string(exchange.Response.Body))
	require.Equal(t, "\x01K"+grant, string(keys.Written(1)))
	require.Equal(t, "\x01B\x00\x11alice@ims.example"+guss+expiry+"\x00\x30"+string(rand)+string(ks), string(sessions.Written(0)))
}

func TestBadConfiguration(t *testing.T) {
	w := gbasim.New(t, gbasim.Options{})
	for _, cfg := range []gba.BSFConfig{
		{}, {Name: "bsf", NAFs: w.Verifier}, {Name: "bsf", HSS: w.HSS}, {Name: "bsf:80", HSS: w.HSS, NAFs: w.Verifier},
		{Name: "bsf", HSS: w.HSS, NAFs: w.Verifier, Lifetime: -1},
	} {
		_, err := gba.NewBSF(cfg)
		require.ErrorIs(t, err, gba.ErrConfig)
	}
	for cause, spoil := range map[string]func(*gba.NAFConfig){
		"lower case":      func(c *gba.NAFConfig) { c.Name = `t"v` },
		"an https URL":    func(c *gba.NAFConfig) { c.BSF = "http://bsf" },
		"Transport":       func(c *gba.NAFConfig) { c.Transport = nil },
		"fewer than 16":   func(c *gba.NAFConfig) { c.NonceKey = []byte("short") },
		"needs Sessions":  func(c *gba.NAFConfig) { c.NonceKey = make([]byte, 16) },
		"MaxBodySize is ": func(c *gba.NAFConfig) { c.MaxBodySize = -1 },
	} {
		cfg := gba.NAFConfig{Name: "tv", BSF: "https://bsf", Transport: w.Transport(nil)}
		spoil(&cfg)
		_, err := gba.NewNAF(cfg)
		require.ErrorIs(t, err, gba.ErrConfig)
		require.ErrorContains(t, err, cause)
	}
	_, err := gba.NewUE(gba.UEConfig{})
	require.ErrorIs(t, err, gba.ErrConfig)
	require.ErrorIs(t, gbasim.Get((*gba.UE)(nil), tv).Err, gba.ErrConfig)
	_, err = w.UE(w.Enrol(alice), nil).RoundTrip(nil)
	require.ErrorIs(t, err, gba.ErrConfig)
}
