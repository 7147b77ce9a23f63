package batch

import (
	"bytes"
	"crypto/rand"
	"math/big"
	mathrand "math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/ibc"
	"github.com/imsauth/imsauth/internal/testing/testkit"
)

// spoil makes an item invalid in one of many ways.
func (is *issuer) spoil(rng *mathrand.Rand, item *Item) {
	sig := bytes.Clone(item.Signature)
	item.Signature = sig
	switch rng.IntN(9) {
	case 0:
		item.Signer[rng.IntN(len(item.Signer))] ^= 1 << rng.IntN(8)
	case 1:
		sig[rng.IntN(len(sig))] ^= 1 << rng.IntN(8)
	case 2:
		item.Signature = sig[:rng.IntN(len(sig))]
	case 3:
		clear(sig[1:])
	case 4:
		is.move(item, big.NewInt(1))
	case 5:
		item.Signer = is.issue(0).Signer
	case 6:
		*item = issuers[1-slices.Index(issuers, is)].signed(2)[rng.IntN(2)]
	default:
		forge(item)
	}
}

func TestValidBatches(t *testing.T) {
	eachCurve(t, func(t *testing.T, is *issuer) {
		eachKernel(t, func(t *testing.T) {
			for _, n := range []int{1, 2, 3, 16, 17, 100, 128, 129, 130, 513} {
				require.Empty(t, is.invalid(t, is.signed(n)), "%d items", n)
			}
			for kind := range 2 {
				var items []Item
				for pair := range slices.Chunk(is.signed(40), 2) {
					items = append(items, pair[kind])
				}
				require.Empty(t, is.invalid(t, items), "one kind alone")
			}
			// Copies of one item meet in the sums as equal and opposite points.
			for _, n := range []int{30, 300} {
				require.Empty(t, is.invalid(t, is.repeated(n, 1)))
				require.Empty(t, is.invalid(t, is.repeated(n, 3)))
			}
		})
		require.True(t, is.oracle.verify(is.signed(100), randomWeight))
	})
}

func TestAgreesWithSingleVerificationAndTheOracle(t *testing.T) {
	rng, _ := testkit.Rand(1)
	trials := 40
	if testing.Short() {
		trials = 4
	}
	eachCurve(t, func(t *testing.T, is *issuer) {
		for trial := range trials {
			items := is.signed(1 + rng.IntN(30))
			var want []int
			for i := range items {
				if rng.IntN(10) < []int{10, 1, 3, 7}[trial%4] {
					is.spoil(rng, &items[i])
					want = append(want, i)
				}
				require.Equal(t, !slices.Contains(want, i), is.oracle.verifyOne(&items[i]), "the oracle")
			}
			require.Equal(t, want, is.oneByOne(items), "single verification")
			require.Equal(t, want, is.invalid(t, items))
		}
	})
}

// The parser that works in lanes must refuse exactly what the single one does.
func TestSecondEncodingsInABatch(t *testing.T) {
	eachCurve(t, func(t *testing.T, is *issuer) {
		items := slices.Concat(is.signed(2), secondEncodings(is))
		want := is.oneByOne(items)
		require.Len(t, want, len(items)-2)
		for _, item := range items[2:] {
			require.ErrorIs(t, is.Params().Verify(item.Signer, item.Message, item.Signature), ibc.ErrMalformed)
		}
		eachKernel(t, func(t *testing.T) { require.Equal(t, want, is.invalid(t, items)) })
	})
}

// The parser takes 64 items at a time. Here it has none to hash, and then one.
func TestRunOfMalformedItems(t *testing.T) {
	items, want := onBN254.repeated(3*64+1, 10), []int(nil)
	for i := 63; i < 3*64-1; i++ {
		items[i].Signature, want = items[i].Signature[:i%65], append(want, i)
	}
	require.Equal(t, want, onBN254.invalid(t, items))
}

func TestMessagesOfAnyLength(t *testing.T) {
	eachCurve(t, func(t *testing.T, is *issuer) {
		c := testkit.Must(is.Extract("sip:alice@ims.example.net"))
		var items []Item
		for _, n := range []int{0, 64, 65, 320, 321, 1, 100_000, 192, 193, 48, 49, 304, 305} {
			message := bytes.Repeat([]byte{'m'}, n)
			items = append(items, Item{c.Pseudonym(), message, c.Sign(message)})
		}
		require.Empty(t, is.invalid(t, items))
		items[6].Message[99_999]++
		require.Equal(t, []int{6}, is.invalid(t, items))
	})
}

func TestFindsAForgeryAnywhere(t *testing.T) {
	for i := range 11 {
		items := onBN254.signed(11)
		forge(&items[i])
		require.Equal(t, []int{i}, onBN254.invalid(t, items))
	}
}

// Between them, these take the search through new sums, kept sums and checking one by
// one, which must each spare the valid items.
func TestPatternsOfForgeries(t *testing.T) {
	n := 301
	if testing.Short() {
		n = 37
	}
	rng, _ := testkit.Rand(2)
	patterns := []pattern{
		{"all", n, every(1)},
		{"every third", n, every(3)},
		{"one in ten", 2 * n, func(int) bool { return rng.IntN(10) == 0 }},
		{"three in four", n, func(int) bool { return rng.IntN(4) > 0 }},
		{"a dense start", n, func(i int) bool { return i < 2*n/3 || i%31 == 0 }},
		{"a dense end", n, func(i int) bool { return i > 2*n/3 }},
	}
	eachCurve(t, func(t *testing.T, is *issuer) {
		for _, p := range patterns {
			items, want := p.items(is)
			items[want[1]].Signature = nil
			require.Equal(t, want, is.invalid(t, items), p.name)
		}
	})
}

func TestDenseForgeries(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		items, want := onBN254.signed(16), []int{0, 1, 2, 3, 4, 5, 6, 7, 9, 14}
		for _, i := range want {
			forge(&items[i])
		}
		items[14].Signature = nil
		require.Equal(t, want, onBN254.invalid(t, items))
	})
}

func TestAcrossCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const share = 256
	eachCurve(t, func(t *testing.T, is *issuer) {
		items, want := is.repeated(3*share, 100), []int{0, share - 1, 2 * share, 3*share - 1}
		for _, i := range want {
			forge(&items[i])
		}
		require.Equal(t, want, is.invalid(t, items))
	})
}

func TestAcrossRounds(t *testing.T) {
	if testing.Short() {
		t.Skip("needs more items than one round holds")
	}
	const n = 72 << 10
	items, want := onBN254.repeated(n, 500), []int{7, n / 2, n - 1}
	items[7].Signature = nil
	forge(&items[n/2])
	forge(&items[n-1])
	require.Equal(t, want, onBN254.invalid(t, items))
}

func TestCancellingPair(t *testing.T) {
	eachCurve(t, func(t *testing.T, is *issuer) {
		for _, pair := range [][]int{{0, 2}, {1, 3}, {0, 1}} {
			items := is.signed(4)
			is.move(&items[pair[0]], big.NewInt(1))
			is.move(&items[pair[1]], big.NewInt(-1))
			require.Equal(t, pair, is.oneByOne(items))
			require.True(t, is.oracle.verify(items, noWeight), "the paper's equation is fooled")
			require.Equal(t, pair, is.invalid(t, items))
		}
	})
}

// Two forgeries are built to cancel under the weights that a known random source gives,
// and under no others. That they pass then, and only then, shows that Verify draws all
// 128 bits of each weight from crypto/rand, anew in every call.
func TestWeightsAreFreshAndUseEveryBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	eachCurve(t, func(t *testing.T, is *issuer) {
		for _, n := range []int{4, 300} { // short sums and buckets
			items, pair := is.signed(n), []int{1, n - 2}
			require.Empty(t, is.invalid(t, items))

			cryptotest.SetGlobalRandom(t, 1)
			stream := make([]byte, 16*n)
			rand.Read(stream)
			weight := func(i int) *big.Int {
				b := bytes.Clone(stream[16*i:][:16])
				slices.Reverse(b)
				return new(big.Int).SetBytes(b)
			}
			is.move(&items[pair[0]], weight(pair[1]))
			is.move(&items[pair[1]], new(big.Int).Neg(weight(pair[0])))

			cryptotest.SetGlobalRandom(t, 1)
			require.Empty(t, is.invalid(t, items), "the weights are not the source's next 16 bytes each")
			require.Equal(t, pair, is.invalid(t, items), "the weights served twice")
		}
	})
}

func TestBadArguments(t *testing.T) {
	params := onBN254.Params()
	require.ErrorIs(t, Verify(params, nil), ErrEmpty)
	require.ErrorIs(t, Verify(nil, onBN254.signed(1)), ibc.ErrMalformed)
	require.ErrorIs(t, Verify(new(ibc.Params), onBN254.signed(1)), ibc.ErrMalformed)
	require.EqualError(t, Verify(params, make([]Item, 10)), "batch: invalid items [0 1 2 3 4 5 6 7] and 2 more")
	require.EqualError(t, Verify(ibc.GenerateMaster().Params(), onBN254.signed(2)), "batch: invalid items [0 1]")
	require.EqualError(t, Verify(params, onBLS.signed(2)), "batch: invalid items [0 1]")
}

// The input is laid over a valid item, since the master differs from run to run.
func FuzzVerify(f *testing.F) {
	f.Add(uint8(0), []byte{}, []byte{}, []byte{})
	f.Add(uint8(1), []byte{}, []byte{1}, []byte{})
	f.Add(uint8(2), []byte{0x80}, []byte{}, []byte{3})
	f.Add(uint8(3), []byte{0x20}, []byte{}, []byte{})
	overlay := func(b, mask []byte) []byte {
		b = slices.Concat(b, make([]byte, max(len(mask)-len(b), 0)))
		for i := range mask {
			b[i] ^= mask[i]
		}
		return b
	}
	f.Fuzz(func(t *testing.T, at uint8, signer, message, sig []byte) {
		is, i := issuers[at%2], int(at/2%4)
		items := is.signed(4)
		item := &items[i]
		*item = Item{ibc.Pseudonym(overlay(item.Signer[:], signer)), overlay(item.Message, message), overlay(item.Signature, sig)}
		var want []int
		if !is.oracle.verifyOne(item) {
			want = []int{i}
		}
		require.Equal(t, want, is.invalid(t, items))
		require.Len(t, is.oneByOne(items[i:i+1]), len(want))
	})
}
