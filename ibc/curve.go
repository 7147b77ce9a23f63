package ibc

import (
	"fmt"

	"github.com/imsauth/imsauth/internal/ec"
	"github.com/imsauth/imsauth/internal/ibs"
)

// A Curve is the pairing-friendly curve of a [Master], and so of its parameters,
// credentials and pseudonyms. Every function of this package and of packages batch
// and ecdh serves both curves, and refuses a value of one that is offered to the other.
//
// The lengths of an unknown Curve, such as that of a nil Master, are 0.
type Curve uint8

const (
	// BN254 is the faster, and serves for comparing with the papers. It offers at most about 100 bits of security.
	BN254 Curve = 1
	// BLS12381 is the curve to deploy. It offers about 126 bits, by the CFRG's draft on
	// pairing-friendly curves.
	BLS12381 Curve = 2
)

func (c Curve) scheme() *ibs.Scheme { return ibs.ByVersion(byte(c)) }

func curveOf(s *ibs.Scheme) Curve {
	if s == nil {
		return 0
	}
	return Curve(s.Version)
}

// String returns "BN254" or "BLS12-381".
func (c Curve) String() string {
	if s := c.scheme(); s != nil {
		return s.Name
	}
	return fmt.Sprintf("Curve(%d)", uint8(c))
}

func (c Curve) size(of func(*ibs.Scheme) int) int {
	if s := c.scheme(); s != nil {
		return of(s)
	}
	return 0
}

// ParamsSize returns the length of [Params.Bytes].
func (c Curve) ParamsSize() int { return c.size((*ibs.Scheme).ParamsSize) }

// CredentialSize returns the length of [Credential.Bytes].
func (c Curve) CredentialSize() int {
	// version ‖ pseudonym ‖ r ‖ Kpriv1 ‖ Kpriv2 ‖ spent ‖ h
	return c.size(func(s *ibs.Scheme) int { return 2 + ibs.PseudonymSize + 2*ec.ScalarSize + 2*s.PointSize() })
}

// SignatureSize returns the length of a signature from [Credential.Sign].
func (c Curve) SignatureSize() int {
	return c.size(func(s *ibs.Scheme) int { return s.SignatureSize(ibs.ManyTime) })
}

// OneTimeSignatureSize returns the length of a signature from [Credential.SignOnce].
func (c Curve) OneTimeSignatureSize() int {
	return c.size(func(s *ibs.Scheme) int { return s.SignatureSize(ibs.OneTime) })
}

// Overhead returns how much longer a ciphertext from [Encrypt] is than its plaintext.
func (c Curve) Overhead() int {
	return c.size(func(s *ibs.Scheme) int { return 1 + s.PointSize() + tagSize })
}
