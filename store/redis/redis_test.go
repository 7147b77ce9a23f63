package redis_test

import (
	"testing"
	"time"

	goredis "github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/protocol/state"
	"github.com/imsauth/imsauth/store"
	"github.com/imsauth/imsauth/store/internal/dbtest"
	"github.com/imsauth/imsauth/store/redis"
)

func open(t *testing.T, cfg redis.Config) state.Store {
	db, err := redis.Open(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db.State()
}

// direct connects past this package.
func direct(t *testing.T, url string) *goredis.Client {
	client := goredis.NewClient(testkit.Must(goredis.ParseURL(url)))
	t.Cleanup(func() { require.NoError(t, client.Close()) })
	return client
}

func TestForgetfulServerIsRefused(t *testing.T) {
	for named, settings := range map[string][]string{
		`appendonly is "no"`:                 {"--appendonly", "no"},
		`appendfsync is "everysec"`:          {"--appendfsync", "everysec"},
		`no-appendfsync-on-rewrite is "yes"`: {"--no-appendfsync-on-rewrite", "yes"},
		`maxmemory-policy is "volatile-lru"`: {"--maxmemory-policy", "volatile-lru"},
		`CONFIG GET is refused`:              {"--rename-command", "CONFIG", ""},
	} {
		_, url := dbtest.Redis(t, settings...)
		client := direct(t, url)
		configs := []redis.Config{{URL: url}, {Client: client}}
		for _, cfg := range configs {
			_, err := redis.Open(t.Context(), cfg)
			require.ErrorIs(t, err, store.ErrNotDurable)
			require.ErrorContains(t, err, named)
		}
		require.Zero(t, testkit.Must(client.DBSize(t.Context()).Result()))
		for _, cfg := range configs {
			cfg.AcceptDataLoss = true
			open(t, cfg)
		}
	}
}

func TestServerThatComesBackForgetful(t *testing.T) {
	server, url := dbtest.Redis(t)
	s := open(t, redis.Config{URL: url})
	server.Crash()
	server.Args = append(server.Args, "--appendonly", "no")
	server.Start(t)
	require.ErrorIs(t, s.Swap(t.Context(), "key", nil, []byte("value"), time.Now().Add(time.Minute)), store.ErrNotDurable)
}

func TestUnknownCommandQuotesNoPassword(t *testing.T) {
	_, url := dbtest.Redis(t, "--rename-command", "HELLO", "", "--rename-command", "AUTH", "")
	_, err := redis.Open(t.Context(), redis.Config{URL: url, AcceptDataLoss: true})
	require.ErrorContains(t, err, "unknown command")
	testkit.Hidden(t, err.Error(), []byte(dbtest.Password))
}

func TestURLThatSpillsItsPassword(t *testing.T) {
	server, _ := dbtest.Redis(t)
	// What comes before the unescaped character is read as the server's address.
	for _, rest := range []string{"#pa55word", "/0#pa55word", "?client_name=pa55word"} {
		_, err := redis.Open(t.Context(), redis.Config{URL: "redis://" + server.Addr + rest + "@" + server.Addr})
		require.ErrorIs(t, err, store.ErrConfig, rest)
		testkit.Hidden(t, err.Error(), []byte("pa55word"))
	}
}

func TestOtherVersionIsUntouched(t *testing.T) {
	_, url := dbtest.Redis(t)
	ctx, client := t.Context(), direct(t, url)
	for version, want := range map[string]error{"2": store.ErrNewer, "a name": store.ErrForeign} {
		require.NoError(t, client.Set(ctx, "imsauth:version", version, 0).Err())
		_, err := redis.Open(ctx, redis.Config{URL: url})
		require.ErrorIs(t, err, want)
		require.Equal(t, version, client.Get(ctx, "imsauth:version").Val())
	}
}

func TestFrozenLayout(t *testing.T) {
	const (
		live    = "imsauth:state:247610f4dedd4ab7247d07dbda19c81ca9817f85820742cad49d407ffae9e4ed"
		expired = "imsauth:state:fa64ea1e82e1206f828ab2a02917c7e92accb98e3b95881a1b4ad52b914b66e3"
	)
	_, url := dbtest.Redis(t)
	ctx, client := t.Context(), direct(t, url)
	require.NoError(t, client.MSet(ctx,
		"imsauth:version", "1", live, "7258118400000000000\x00value\xff", expired, "0978307200000000000\x00value\xff").Err())
	require.NoError(t, client.Do(ctx, "ZADD", "imsauth:index", "7258118400000", live, "978307200000", expired).Err())
	dbtest.CheckFrozenState(t, open(t, redis.Config{URL: url, MaxValues: 2}))
}

func TestExpiredKeysArePurged(t *testing.T) {
	_, url := dbtest.Redis(t)
	ctx, client := t.Context(), direct(t, url)
	dbtest.CheckPurge(t,
		func(now func() time.Time) state.Store { return open(t, redis.Config{URL: url, Now: now}) },
		func() int { return int(client.ZCard(ctx, "imsauth:index").Val()) })

	require.NoError(t, client.FlushDB(ctx).Err())
	require.NoError(t, open(t, redis.Config{URL: url}).Swap(ctx, "key", nil, []byte("value"), time.Now().Add(100*time.Millisecond)))
	onlyTheVersion := func() bool { return client.DBSize(ctx).Val() == 1 }
	require.Eventually(t, onlyTheVersion, 10*time.Second, 10*time.Millisecond)
}

func TestServerOutOfMemory(t *testing.T) {
	_, url := dbtest.Redis(t)
	ctx, s, later := t.Context(), open(t, redis.Config{URL: url}), time.Now().Add(time.Minute)
	require.NoError(t, s.Swap(ctx, "in", nil, []byte("one"), later))
	require.NoError(t, direct(t, url).ConfigSet(ctx, "maxmemory", "1").Err())

	require.ErrorIs(t, s.Swap(ctx, "out", nil, []byte("one"), later), state.ErrFull)
	require.NoError(t, s.Swap(ctx, "in", []byte("one"), []byte("two"), later), "a full server still replaces")
	require.Equal(t, "two", string(testkit.Must(s.Get(ctx, "in"))))
	open(t, redis.Config{URL: url})
}

// The example needs a server, so it has no output for go test to check.
func TestExample(t *testing.T) {
	_, url := dbtest.Redis(t)
	t.Setenv("REDIS_URL", url)
	require.Equal(t, "<nil>\nstate: value has changed\n", dbtest.Printed(t, Example))
}
