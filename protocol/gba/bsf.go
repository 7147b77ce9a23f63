package gba

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/imsauth/imsauth/kdf"
	"github.com/imsauth/imsauth/pki"
	"github.com/imsauth/imsauth/protocol/digest"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/internal/gbahttp"
	"github.com/imsauth/imsauth/protocol/state"
)

// An HSS is what a BSF needs of an [hss.HSS], which is one. It has to be safe for
// concurrent use.
type HSS interface {
	digest.AuC
	GUSS(ctx context.Context, impi string) (hss.GUSS, error)
}

// BSFConfig configures a [BSF]. Name, HSS and NAFs are required.
type BSFConfig struct {
	// Name is the BSF's host name: its realm, and the end of each B-TID.
	Name string
	HSS  HSS
	// NAFs checks the certificates that NAFs present on Zn, at every query. So a
	// change of its trust or CRLs reaches the connections that are open.
	NAFs *pki.Verifier
	// Lifetime is that of a bootstrap whose GUSS sets none. Zero means an hour.
	// A change at the HSS does not reach the bootstraps made before it.
	Lifetime time.Duration
	// Timeout is how long a challenge can be answered. Zero means a minute.
	Timeout time.Duration
	// Pending holds the open challenges. Nil means 100,000 of them in memory.
	Pending state.Store
	// Sessions holds each subscriber's latest 8 bootstraps, and one more value
	// to list them. Nil means 1,000,000 values in memory.
	Sessions state.Store
	// Log gets the causes of internal errors. Nil means slog.Default.
	Log *slog.Logger
	// Now is the clock. Nil means time.Now.
	Now func() time.Time
}

// A BSF is the Bootstrapping Server Function. It serves UEs itself, and NAFs
// through [BSF.Zn]. When a store is full it answers 503 with Retry-After. It is
// safe for concurrent use.
type BSF struct {
	core   *gbahttp.BSF
	hss    HSS
	digest *digest.Server
}

// NewBSF returns a BSF.
func NewBSF(cfg BSFConfig) (*BSF, error) {
	core, err := gbahttp.NewBSF(scheme, gbahttp.BSFConfig{
		Name: cfg.Name, NAFs: cfg.NAFs, Lifetime: cfg.Lifetime, Sessions: cfg.Sessions, Log: cfg.Log, Now: cfg.Now,
	})
	if err = cmp.Or(err, gbahttp.Config(cfg.HSS != nil, "HSS is required")); err != nil {
		return nil, scheme.Named(err)
	}
	server, err := digest.NewServer(digest.ServerConfig{
		Realm: cfg.Name, AuC: cfg.HSS, QOP: []digest.QOP{digest.AuthInt}, Timeout: cfg.Timeout, Pending: cfg.Pending, Now: cfg.Now,
	})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrConfig, err)
	}
	return &BSF{core, cfg.HSS, server}, nil
}

// ServeHTTP serves Ub: messages 3 to 8.
func (b *BSF) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if b == nil || b.core == nil {
		scheme.Unbuilt("NewBSF").ServeHTTP(w, r)
		return
	}
	body, err := b.bootstrap(w, r)
	if challenge, ok := errors.AsType[*digest.ChallengeError](err); ok {
		w.Header().Set("WWW-Authenticate", challenge.Header)
		w.WriteHeader(http.StatusUnauthorized)
	} else if err != nil {
		b.core.Fail(w, r, err)
	} else {
		gbahttp.Reply(w, http.StatusOK, "application/vnd.3gpp.bsf+xml", body)
	}
}

func (b *BSF) bootstrap(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	ctx := r.Context()
	body, err := gbahttp.ReadMessage(w, r, http.MethodGet)
	if err != nil {
		return nil, err
	}
	header, err := gbahttp.Authorization(r)
	if err != nil {
		return nil, err
	}
	cred, err := digest.ParseCredentials(header)
	if err != nil {
		return nil, err
	}
	s, err := b.digest.Authenticate(ctx, cred, gbahttp.Request(r, cred.URI, body))
	if err != nil {
		return nil, err
	}
	guss, err := b.hss.GUSS(ctx, s.Username)
	if err != nil {
		return nil, err
	}

	btid := base64.StdEncoding.EncodeToString(s.RAND[:]) + "@" + b.core.Name // TS 33.220, 4.5.2
	expires, err := b.core.Save(ctx, gbahttp.Admission{
		BTID: btid, IMPI: s.Username, Subscriber: s.Username, GUSS: guss, Material: ks{s.RAND, s.CK, s.IK}.bytes(),
	})
	if err != nil {
		return nil, err
	}
	if body, err = xml.Marshal(bootstrappingInfo{BTID: btid, Lifetime: dateTime{expires}}); err != nil {
		return nil, err
	}
	body = append([]byte(xml.Header), body...)
	info, err := s.Info(body)
	w.Header().Set("Authentication-Info", info)
	return body, err
}

// Zn returns the handler for NAFs: messages 10 and 11. Serve it with
// [pki.Verifier.ServerTLSFor]. A NAF gets a key only for the name in its
// certificate, and only if the subscriber's GUSS lists that name.
func (b *BSF) Zn() http.Handler {
	if b == nil || b.core == nil {
		return scheme.Unbuilt("NewBSF")
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var details query
		b.core.ServeZn(w, r, details.fields(), func(_ context.Context, q gbahttp.Query, g gbahttp.Grant) ([]byte, error) {
			k := parseKs(g.Material)
			key, err := kdf.DeriveKsNAF(k.ck, k.ik, k.rand, g.Subscriber, kdf.NAFID{FQDN: q.NAF, Protocol: details.protocol})
			return key[:], err
		})
	})
}
