package affine_test

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/ec"
	"github.com/imsauth/imsauth/internal/ec/affine"
	"github.com/imsauth/imsauth/internal/ec/bn254"
	"github.com/imsauth/imsauth/internal/ec/kernel"
)

// A kernel loads the pairs that it prefetches for, and no sum shows if it reads too far.
func TestPrefetchStaysWithinThePairs(t *testing.T) {
	type (
		element = bn254.Element
		point   = ec.Affine[element]
	)
	const lanes = 16
	var all []ec.Pair
	var kernels affine.Kernels[element]
	kernels[kernel.Current()] = affine.Kernel[element]{
		Lanes: lanes, Limbs: 5, Bits: 52,
		Forward: func(_ *uint64, totals *element, _ *point, _ *ec.Pair, _ int) {
			for i := range lanes {
				unsafe.Slice(totals, lanes)[i].SetOne()
			}
		},
		Backward: func(_ *uint64, _ *element, _ *point, pairs *ec.Pair, blocks int, _ *point, next *ec.Pair) {
			if next == pairs {
				return
			}
			for i := range len(all) - blocks*lanes + 1 {
				if next == &all[i] {
					return
				}
			}
			require.Fail(t, "a kernel reads past the end", "of %d pairs", len(all))
		},
	}
	adder := affine.NewAdder(bn254.Curve.Arithmetic, &kernels)
	points := []point{{X: element{1}, Y: element{1}}, {X: element{2}, Y: element{1}}}
	for _, n := range []int{8, 16, 17, 2047, 2048, 2049, 2057, 4095, 4096, 4105} {
		all = slices.Repeat([]ec.Pair{{0, 2}}, n)
		for _, plain := range []bool{false, true} {
			adder.VarTimeAdd(make([]point, n+affine.Slack), points, all, plain)
		}
	}
}
