// Package batch verifies many signatures of package ibc at once, at a small
// fraction of the cost of verifying each, on either curve.
//
// Start with [Verify], which takes the signatures in hand. A [Queue] gathers them
// from the goroutines of a server. Both take one-time and many-time signatures in any
// mix, and give the answers of [ibc.Params.Verify].
//
// # Method
//
// Each signature gets a weight d of 128 bits from crypto/rand, and one product
// of three pairings checks
//
//	e(Σ d·S + Σ d·V, P2) = e(Σ d·Kpub1, Ppub1) · e(Σ d·U + Σ d·h·Q, Ppub2)
//
// where S is a one-time signature, and (U, V) a many-time one. Kpub1 and Q come from
// the signer's pseudonym, h is a hash that covers the message, P2 is the generator of
// the second group, and Ppub1 and Ppub2 are the master's public keys.
//
// The equation of Abid, Song, Moustafa and Afifi has no weights, and so accepts two
// forgeries that cancel; with them, a check passes a forgery with probability 2⁻¹²⁸.
// Weights are drawn after the signatures are fixed and serve for one call, so
// what its timing tells of them is of no use.
package batch

import (
	"errors"
	"fmt"

	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/internal/ibs"
)

// An Item is a signature with its signer and message.
type Item struct {
	Signer             ibc.Pseudonym
	Message, Signature []byte
}

func (item *Item) signed() ibs.Signed {
	return ibs.Signed{Signer: (*ibs.Pseudonym)(&item.Signer), Message: item.Message, Signature: item.Signature}
}

// ErrEmpty means that there was nothing to verify.
var ErrEmpty = errors.New("batch: no items")

// An InvalidError names exactly the items that [ibc.Params.Verify] refuses,
// which tells the cause of each. All the others are valid.
type InvalidError struct {
	Indices []int // ascending
}

func (e *InvalidError) Error() string {
	const shown = 8
	if n := len(e.Indices); n > shown {
		return fmt.Sprintf("batch: invalid items %v and %d more", e.Indices[:shown], n-shown)
	}
	return fmt.Sprintf("batch: invalid items %v", e.Indices)
}

// Verify checks the items. It returns nil if all are valid, an
// [*InvalidError] if some are not, [ErrEmpty] if there are none,
// [ibc.ErrMalformed] only if params is nil or the zero value, or [ibc.ErrSelfTest].
// An item of the other curve is one invalid item.
//
// It uses a core for every 256 items, up to GOMAXPROCS or 32, and at most about
// 120 MB on BN254, or 170 MB on BLS12-381, however many items there are. Finding a
// forgery among n items costs some log₂ n single verifications. The worst pattern of
// forgeries costs about half as much again as verifying one by one; with AVX-512
// IFMA, in all but the smallest batches, it costs less than that would. Verify is safe for concurrent use.
func Verify(params *ibc.Params, items []Item) error {
	p := (*ibs.Params)(params)
	if err := p.Ready(); err != nil {
		return err
	}
	if len(items) == 0 {
		return ErrEmpty
	}
	invalid := p.FindInvalid(len(items), func(i int) ibs.Signed { return items[i].signed() })
	if len(invalid) > 0 {
		return &InvalidError{invalid}
	}
	return nil
}
