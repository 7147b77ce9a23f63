// Package ibc implements identity-based signatures, after Abid, Song, Moustafa and
// Afifi, "Integrating Identity-Based Cryptography in IMS Service Authentication".
//
// Start with [Curve.GenerateMaster] on [BLS12381]. The home subscriber server (HSS)
// holds that [Master], and issues a [Credential] for each IMPU, the public identity of
// a subscriber in the IP Multimedia Subsystem (IMS). The subscriber signs under the
// credential's [Pseudonym], and anyone who has the public [Params] verifies, one at a
// time here or in bulk with package batch. Only the master can tell whose a pseudonym
// is. No handset speaks this: it is a paper's proposal.
//
// Use [Credential.Sign] unless a protocol calls for the paper's own signature,
// [Credential.SignOnce], which is safe for one message only.
//
// The master can sign for anyone. Credentials do not expire: limit their life in the
// protocol, or rotate the master. Curve arithmetic on secrets takes constant time, and
// so does encryption's AES where the processor has instructions for it. The inputs of
// verification count as public.
//
// All types are safe for concurrent use. A Master, Params or Credential must
// come from a function of this package: the zero value is not usable.
package ibc

import (
	"errors"

	"github.com/imsauth/imsauth/internal/ibs"
	"github.com/imsauth/imsauth/internal/secret"
)

// Lengths of the encodings on BN254, in bytes. [Curve] has those of either curve. A
// parser takes no other length.
const (
	SeedSize             = 32
	ParamsSize           = 257
	CredentialSize       = 322
	SignatureSize        = 129 // from Credential.Sign
	OneTimeSignatureSize = 65  // from Credential.SignOnce
)

var (
	// ErrMalformed is wrapped by the error for any value that is not a valid
	// encoding, is over its size limit, or is of the other curve. The text names the
	// value and the cause.
	ErrMalformed = ibs.ErrMalformed
	// ErrSignature means that a well-formed signature does not verify.
	ErrSignature = ibs.ErrSignature
	// ErrSelfTest means that this build gets a known signature wrong, as it might with
	// an incompatible version of gnark-crypto. Each curve is tested before its first
	// verification, and after a failure nothing is verified on it.
	ErrSelfTest = ibs.ErrSelfTest
	// ErrIdentity means that an IMPU is empty or longer than MaxIdentitySize.
	ErrIdentity = errors.New("ibc: unusable identity")
	// ErrSpent means that SignOnce has already signed another message.
	ErrSpent = errors.New("ibc: one-time signature already spent on another message")
	// ErrDecrypt means that a ciphertext was altered, or was made for another
	// pseudonym or info.
	ErrDecrypt = errors.New("ibc: decryption failed")
)

var errUnset = errors.New("nil or zero value")

type redacted = secret.Redacted
