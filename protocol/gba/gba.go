// Package gba is the Generic Bootstrapping Architecture (GBA) of TS 33.220, which
// lets any HTTP service authenticate mobile subscribers by their SIM cards. A
// terminal, the user equipment (UE), runs Digest AKA (authentication and key
// agreement) once with the operator's Bootstrapping Server Function (BSF). It then
// has a key, Ks_NAF, for each service's Network Application Function (NAF), which
// only that NAF gets. This is the form GBA_ME, in which the keys leave the card.
//
// To guard a service, start with [NewNAF] and [NAF.Protect], which is middleware.
// The [UE] is an [http.RoundTripper], and the [BSF] an [http.Handler].
//
// The BSF gets vectors from the Home Subscriber Server (HSS), and with them the GBA
// User Security Settings (GUSS), which list the NAFs that a subscriber may use. The
// IMPI is the subscriber's private identity in the IP Multimedia Subsystem, and the
// B-TID, or bootstrapping transaction identifier, names one bootstrap.
//
// Ub (UE to BSF) and Ua (UE to NAF) follow TS 24.109. Zn (NAF to BSF) is this
// package's own exchange over mutual TLS, not the Diameter of TS 29.109. Messages
// are numbered as in docs/protocols.md.
//
// Serve Ua over TLS. Without it both sides insist on Digest's auth-int, which
// authenticates bodies, and buffer them for that. But nothing is hidden, headers and
// status codes can be altered, and a forged challenge can make a UE repeat a request.
//
// A type that says nothing of concurrent use is a plain value: goroutines may
// share one while none changes it.
package gba

import (
	"context"
	"time"

	"github.com/imsauth/imsauth/kdf"
	"github.com/imsauth/imsauth/protocol/digest"
	"github.com/imsauth/imsauth/protocol/internal/gbahttp"
)

// MaxMessageSize is the length of the longest body on Ub or Zn.
const MaxMessageSize = 32 << 10

// This compiles only while MaxMessageSize is right.
var _ [MaxMessageSize]byte = [gbahttp.MaxMessageSize]byte{}

// With [errors.Is], each of these also matches its namesake in package ibcgba.
var (
	// ErrConfig reports that a role cannot be built, or was not built by its constructor.
	ErrConfig = scheme.Named(gbahttp.ErrConfig)
	// ErrMalformed reports that a message cannot be read, or is over its size limit.
	ErrMalformed = scheme.Named(gbahttp.ErrMalformed)
	// ErrRefused reports that the BSF answered 4xx. The text has its reason.
	ErrRefused = scheme.Named(gbahttp.ErrRefused)
	// ErrBusy reports that the BSF answered 503: try again later.
	ErrBusy = scheme.Named(gbahttp.ErrBusy)
	// ErrServer reports that the BSF gave any other unexpected answer.
	ErrServer = scheme.Named(gbahttp.ErrServer)
	// ErrUnproven reports that the BSF or the NAF failed to authenticate itself.
	ErrUnproven = scheme.Named(gbahttp.ErrUnproven)
)

// An Identity is the subscriber behind a request.
type Identity struct {
	IMPI string
	// Settings are this NAF's entry in the subscriber's GUSS.
	Settings string
	// Key is Ks_NAF, which is good until Expires.
	Key     kdf.KsNAF
	Expires time.Time
}

// FromContext returns the subscriber of a request that has passed [NAF.Protect].
func FromContext(ctx context.Context) (Identity, bool) { return gbahttp.FromContext[Identity](ctx) }

var scheme = &gbahttp.Scheme{
	Package:     "gba",
	RealmPrefix: "3GPP-bootstrapping@",
	Product:     "3gpp-gba",
	// MD5 comes first, since old clients read only the first challenge.
	Algorithms: []digest.Algorithm{digest.MD5, digest.SHA256},
	Query:      0x8a,
	Grant:      gbahttp.Layout{Kind: 0x8b, MaterialSize: len(kdf.KsNAF{})},
	Bootstrap:  gbahttp.Layout{Kind: 'B', MaterialSize: ksSize},
	Key:        gbahttp.Layout{Kind: 'K', MaterialSize: len(kdf.KsNAF{})},
}
