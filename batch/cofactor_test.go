package batch

import (
	"math/big"
	"runtime"
	"slices"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/internal/testing/testkit"
)

// order3 is (0, 2), a point of BLS12-381 outside G1.
var order3 = bls.G1Affine{Y: fp.NewElement(2)}

// stray returns a point whose order is a large divisor of the cofactor: q times a point
// of the curve, by doubling and adding, since the endomorphism is of no use here.
func stray() *bls.G1Affine {
	var p bls.G1Affine
	p.X.SetUint64(4)
	p.Y.Sqrt(new(fp.NewElement(4*4*4 + 4)))
	var sum bls.G1Jac
	for bit := fr.Bits - 1; bit >= 0; bit-- {
		if sum.DoubleAssign(); fr.Modulus().Bit(bit) == 1 {
			sum.AddMixed(&p)
		}
	}
	return p.FromJacobian(&sum)
}

// moveOut adds t to the S or V of an item's signature.
func moveOut(item *Item, t *bls.G1Affine) {
	changeProof(item, func(point []byte) []byte { return blsAdd(point, t) })
}

// sizes lie on both sides of the change from checking each point to checking the sums
// for each power of two.
var sizes = []int{1, 2, 3, 17, 129, 130, 200}

func TestSignatureOutsideG1(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		for i, n := range sizes {
			items := onBLS.signed(n)
			moveOut(&items[n-1], []*bls.G1Affine{&order3, stray()}[i%2])
			last := items[n-1]
			require.ErrorIs(t, onBLS.Params().Verify(last.Signer, last.Message, last.Signature), ibc.ErrSignature)
			require.Equal(t, []int{n - 1}, onBLS.invalid(t, items), "%d items", n)

			// Nor may it leave a trace in the search for another forgery.
			items[n-1].Message = nil
			forge(&items[0])
			require.Equal(t, slices.Compact([]int{0, n - 1}), onBLS.invalid(t, items), "%d items", n)
		}
	})
}

// A check of the weighted total alone would pass a third of these trials.
func TestMovesOutsideG1ThatCancel(t *testing.T) {
	trials := 8
	if testing.Short() {
		trials = 1
	}
	eachKernel(t, func(t *testing.T) {
		for _, n := range []int{2, 130} {
			items := onBLS.signed(n)
			moveOut(&items[0], &order3)
			moveOut(&items[n-1], new(bls.G1Affine).Neg(&order3))
			for range trials {
				require.Equal(t, []int{0, n - 1}, onBLS.invalid(t, items), "%d items", n)
			}
		}
	})
}

func TestManySignaturesOutsideG1(t *testing.T) {
	items, want := onBLS.signed(130), []int(nil)
	for i := 0; i < len(items); i += 2 {
		moveOut(&items[i], &order3)
		want = append(want, i)
	}
	require.Equal(t, want, onBLS.invalid(t, items))
}

// The search finds a second half's residue by division, so it blames whatever is left
// over in a core's sums on that core's last item. Here that item is valid.
func TestSignaturesOutsideG1LeaveTheSums(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	const share = 256
	items, want := onBLS.repeated(2*share, 100), []int{3, share + 1, share + 4, share + 7}
	items[share+1].Signature = nil // shifts the places of those after it
	for _, i := range []int{3, share + 4, share + 7} {
		moveOut(&items[i], &order3)
		forge(&items[i]) // or no pairing would see it
	}
	eachKernel(t, func(t *testing.T) { require.Equal(t, want, onBLS.invalid(t, items)) })
}

func TestEachCoreChecksItsShareForG1(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	items := onBLS.repeated(600, 100)
	moveOut(&items[300], &order3)
	moveOut(&items[599], new(bls.G1Affine).Neg(&order3))
	require.Equal(t, []int{300, 599}, onBLS.invalid(t, items))
}

// withStrayU returns a valid signature whose U is moved by t, by way of a genuine
// one: with another U comes another h, and V moves by Kpriv2 times the difference.
func withStrayU(c *ibc.Credential, genuine Item, t *bls.G1Affine) Item {
	u := genuine.Signature[1:97]
	strayU := blsAdd(u, t)
	challenge := func(u []byte) *big.Int {
		return new(big.Int).SetBytes(plainHash("sig", []byte{4}, genuine.Signer[:80], u, genuine.Message))
	}
	var step bls.G1Affine
	kpriv2 := c.Bytes()[1+128+32+96:]
	blsPoint(&step, kpriv2[:48], kpriv2[48:96])
	difference := new(big.Int).Sub(challenge(strayU), challenge(u))
	step.ScalarMultiplication(&step, difference.Mod(difference, fr.Modulus()))
	return Item{genuine.Signer, genuine.Message, slices.Concat([]byte{4}, strayU, blsAdd(genuine.Signature[97:], &step))}
}

// U need only be on the curve. Here one U is P and another P + (0, 2), so that wherever
// their digits are opposite, a partial sum lands on x = 0.
func TestStrayPartsOfUAreIgnored(t *testing.T) {
	c := testkit.Must(onBLS.Extract("sip:alice@ims.example.net"))
	genuine := Item{c.Pseudonym(), nil, c.Sign(nil)}
	three := []Item{genuine, withStrayU(c, genuine, &order3), withStrayU(c, genuine, stray())}
	for i := range three {
		require.True(t, onBLS.oracle.verifyOne(&three[i]))
	}
	eachKernel(t, func(t *testing.T) {
		require.Empty(t, onBLS.oneByOne(three))
		for _, n := range sizes {
			items := slices.Repeat(three, n)[:n]
			require.Empty(t, onBLS.invalid(t, items), "%d items", n)
			forge(&items[n/2])
			require.Equal(t, []int{n / 2}, onBLS.invalid(t, items), "%d items", n)
		}
	})

	// A U that is itself (0, 2) has no encoding.
	genuine.Signature = slices.Concat([]byte{4}, order3.X.Marshal(), order3.Y.Marshal(), genuine.Signature[97:])
	require.ErrorIs(t, onBLS.Params().Verify(genuine.Signer, nil, genuine.Signature), ibc.ErrMalformed)
}
