package store_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/protocol/state"
	"github.com/imsauth/imsauth/store"
	"github.com/imsauth/imsauth/store/internal/dbtest"
	"github.com/imsauth/imsauth/store/postgres"
	"github.com/imsauth/imsauth/store/redis"
)

// behindProxy returns the same database, reached over a network that can fail.
func (p place) behindProxy(t *testing.T) (place, *dbtest.Proxy) {
	proxy := dbtest.NewProxy(t, p.server)
	return place{p.kind, strings.Replace(p.where, p.server.Addr, proxy.Addr, 1), p.server}, proxy
}

func TestLostReplyRevivesNoChallenge(t *testing.T) {
	each(t, servers, func(t *testing.T, p place) {
		ctx, direct, challenge := t.Context(), p.open(t).State(), []byte("a challenge")
		far, proxy := p.behindProxy(t)
		for name, db := range map[string]dbtest.DB{"own pool": far.open(t), "caller's pool": far.borrow(t)} {
			// The add arrives, and another process spends the challenge before the driver could retry.
			proxy.LoseReply(challenge, func() { assert.NoError(t, direct.Swap(ctx, name, challenge, nil, time.Time{})) })
			err := db.State().Swap(ctx, name, nil, challenge, inAMinute())
			require.Error(t, err, name)
			require.NotErrorIs(t, err, state.ErrConflict, name)
			require.Nil(t, testkit.Must(db.State().Get(ctx, name)), name)
		}
	})
}

func TestLostReplySkipsAnSQN(t *testing.T) {
	far, proxy := newPlace(t, "postgres").behindProxy(t)
	ctx, h, s := t.Context(), newHSS(far.open(t)), dbtest.Subscriber(1)
	require.NoError(t, h.Add(ctx, s))

	proxy.LoseReply(s.Keys.K(), func() {})
	v, err := h.Vector(ctx, s.IMSI.IMPI())
	require.Error(t, err)
	require.Zero(t, v)
	testkit.Hidden(t, err.Error(), s.Keys.K())
	require.EqualValues(t, 2, dbtest.SEQ(1, testkit.Must(h.Vector(ctx, s.IMSI.IMPI()))))
}

// failsInTime checks that each call, given 50 ms, fails long before a driver's own timeouts.
func failsInTime(t *testing.T, calls ...func(context.Context) error) {
	t.Helper()
	for i, call := range calls {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		start := time.Now()
		err := call(ctx)
		cancel()
		require.Error(t, err, "call %d", i)
		require.NotErrorIs(t, err, state.ErrConflict, "call %d", i)
		require.Less(t, time.Since(start), 2*time.Second, "call %d", i)
		testkit.Hidden(t, err.Error(), []byte(dbtest.Password))
	}
}

func TestOutage(t *testing.T) {
	each(t, servers, func(t *testing.T, p place) {
		far, proxy := p.behindProxy(t)
		value := []byte("value")
		require.NoError(t, p.open(t).State().Swap(t.Context(), "kept", nil, value, inAMinute()))
		calls := []func(context.Context) error{func(ctx context.Context) error { _, err := far.connect(ctx, 0); return err }}
		for _, db := range []dbtest.DB{far.open(t), far.borrow(t)} {
			calls = append(calls,
				func(ctx context.Context) error { _, err := db.State().Get(ctx, "kept"); return err },
				func(ctx context.Context) error { return db.State().Swap(ctx, "kept", value, value, inAMinute()) })
		}

		proxy.Silent.Store(true)
		failsInTime(t, calls...)
		proxy.Silent.Store(false)
		p.server.Crash()
		failsInTime(t, calls...)

		p.server.Start(t)
		for _, call := range calls[1:] {
			require.Eventually(t, func() bool { return call(t.Context()) == nil }, 20*time.Second, 10*time.Millisecond)
		}
	})
}

func TestPasswordsStayHidden(t *testing.T) {
	const password = "pa55word"
	testkit.Redacted(t, postgres.Config{URL: "postgres://test:" + password + "@db.example"}, []byte(password))
	testkit.Redacted(t, redis.Config{URL: "redis://:" + password + "@db.example"}, []byte(password))

	each(t, servers, func(t *testing.T, p place) {
		for typed, want := range map[string]error{
			password:         nil, // merely wrong
			"%zz" + password: store.ErrConfig,
			"x/" + password:  store.ErrConfig,
		} {
			_, err := place{where: strings.Replace(p.where, dbtest.Password, typed, 1)}.connect(t.Context(), 0)
			require.Error(t, err)
			if want != nil {
				require.ErrorIs(t, err, want)
			}
			testkit.Hidden(t, err.Error(), []byte(password))
		}
	})
}
