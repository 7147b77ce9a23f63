package store_test

import (
	"context"
	"database/sql"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	goredis "github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/protocol/hss/hsstest"
	"github.com/imsauth/imsauth/protocol/state"
	"github.com/imsauth/imsauth/protocol/state/statetest"
	"github.com/imsauth/imsauth/store"
	"github.com/imsauth/imsauth/store/internal/dbtest"
	"github.com/imsauth/imsauth/store/postgres"
	"github.com/imsauth/imsauth/store/redis"
	"github.com/imsauth/imsauth/store/sqlite"
)

func TestMain(m *testing.M) {
	if where := os.Getenv(workerVariable); where != "" {
		work(where)
		return
	}
	dbtest.Main(m)
}

var (
	all     = []string{"sqlite", "postgres", "redis"}
	withSQL = []string{"sqlite", "postgres"}
	servers = []string{"postgres", "redis"}
)

// A place is an empty database.
type place struct {
	kind   string
	where  string         // a path or URL
	server *dbtest.Server // nil for SQLite
}

func newPlace(t testing.TB, kind string) (p place) {
	switch p.kind = kind; kind {
	case "postgres":
		p.server, p.where = dbtest.Postgres(t)
	case "redis":
		p.server, p.where = dbtest.Redis(t)
	default:
		p.where = filepath.Join(t.TempDir(), "imsauth.db")
	}
	return p
}

func each(t *testing.T, kinds []string, test func(*testing.T, place)) {
	for _, kind := range kinds {
		t.Run(kind, func(t *testing.T) { test(t, newPlace(t, kind)) })
	}
}

func (p place) is(kind string) bool { return strings.HasPrefix(p.where, kind+"://") }

func (p place) connect(ctx context.Context, maxValues int) (dbtest.DB, error) {
	switch {
	case p.is("postgres"):
		return postgres.Open(ctx, postgres.Config{URL: p.where, MaxValues: maxValues})
	case p.is("redis"):
		return redis.Open(ctx, redis.Config{URL: p.where, MaxValues: maxValues})
	}
	return sqlite.Open(ctx, sqlite.Config{Path: p.where, MaxValues: maxValues})
}

func (p place) open(t testing.TB) dbtest.DB { return p.openFor(t, 0) }

func (p place) openFor(t testing.TB, maxValues int) dbtest.DB {
	db, err := p.connect(t.Context(), maxValues)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

// borrow opens the database through a pool or client whose settings suit us
// badly. After closing the DB, it checks that the pool still works.
func (p place) borrow(t *testing.T) (db dbtest.DB) {
	ctx := context.Background()
	switch {
	case p.is("postgres"):
		pool := testkit.Must(pgxpool.New(ctx, p.where+"&default_transaction_isolation=serializable"))
		t.Cleanup(func() { require.NoError(t, pool.Ping(ctx)); pool.Close() })
		db = testkit.Must(postgres.Open(ctx, postgres.Config{Pool: pool}))
	case p.is("redis"):
		client := goredis.NewClient(testkit.Must(goredis.ParseURL(p.where + "?protocol=2&max_retries=5&read_timeout=1m")))
		t.Cleanup(func() { require.NoError(t, client.Ping(ctx).Err()); require.NoError(t, client.Close()) })
		db = testkit.Must(redis.Open(ctx, redis.Config{Client: client}))
	default:
		pool := testkit.Must(sql.Open("sqlite", p.where))
		pool.SetMaxOpenConns(1)
		t.Cleanup(func() { require.NoError(t, pool.Ping()); require.NoError(t, pool.Close()) })
		db = testkit.Must(sqlite.Open(ctx, sqlite.Config{Pool: pool}))
	}
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func newHSS(db dbtest.DB) *hss.HSS {
	return testkit.Must(hss.New(hss.Config{Store: db.(dbtest.SQL).Subscribers()}))
}

func inAMinute() time.Time { return time.Now().Add(time.Minute) }

func TestConformance(t *testing.T) {
	each(t, all, func(t *testing.T, p place) {
		for name, db := range map[string]dbtest.DB{"own pool": p.open(t), "caller's pool": p.borrow(t)} {
			require.NoError(t, statetest.TestStore(t.Context(), db.State()), name)
			if db, ok := db.(dbtest.SQL); ok {
				require.NoError(t, hsstest.TestStore(t.Context(), db.Subscribers()), name)
			}
		}
	})
}

// Behind a pooler such as PgBouncer, pgx is told to prepare no statements.
func TestPostgresWithoutPreparedStatements(t *testing.T) {
	for _, mode := range []string{"exec", "simple_protocol"} {
		p := newPlace(t, "postgres")
		p.where += "&client_encoding=UTF8&default_query_exec_mode=" + mode
		db := p.open(t).(dbtest.SQL)
		require.NoError(t, statetest.TestStore(t.Context(), db.State()), mode)
		require.NoError(t, hsstest.TestStore(t.Context(), db.Subscribers()), mode)
	}
}

func TestStateIsBounded(t *testing.T) {
	each(t, all, func(t *testing.T, p place) {
		ctx, s := t.Context(), p.openFor(t, 3).State()
		largest := make([]byte, store.MaxValueSize)
		require.ErrorIs(t, s.Swap(ctx, "large", nil, append(largest, 0), inAMinute()), store.ErrTooLarge)
		require.NoError(t, s.Swap(ctx, "large", nil, largest, inAMinute()))
		require.NoError(t, s.Swap(ctx, "large", largest, nil, inAMinute()))

		require.NoError(t, statetest.TestLimit(ctx, s, 3))
		another := p.openFor(t, 3).State()
		require.ErrorIs(t, another.Swap(ctx, "key", nil, []byte("value"), inAMinute()), state.ErrFull, "the bound is the database's")

		_, err := p.connect(ctx, -1)
		require.ErrorIs(t, err, store.ErrConfig)
	})
}

func TestOperatingAnHSS(t *testing.T) {
	each(t, withSQL, func(t *testing.T, p place) {
		const size, returning = 300, 299
		ctx, h := t.Context(), newHSS(p.open(t))
		imsi := dbtest.Subscriber(returning).IMSI
		require.NoError(t, h.Add(ctx, dbtest.Subscriber(returning)))
		testkit.Must(h.Vectors(ctx, imsi.IMPI(), 5))
		require.NoError(t, h.Remove(ctx, imsi.IMPI()))

		added, err := h.AddAll(ctx, slices.Values(append(slices.Collect(dbtest.Population(0, size)), dbtest.Subscriber(0))))
		require.ErrorIs(t, err, hss.ErrExists)
		require.Equal(t, size, added)

		key := hss.GenerateStorageKey()
		require.NoError(t, h.SetEncryption(hss.Encryption{Key: key, AcceptClear: true}))
		require.Equal(t, size, testkit.Must(h.Reencrypt(ctx)))
		require.NoError(t, h.SetEncryption(hss.Encryption{Key: key}))

		require.Len(t, testkit.Must(h.List(ctx, "", 1000)), size)
		require.EqualValues(t, 6, dbtest.SEQ(returning, testkit.Must(h.VectorsByIMSI(ctx, imsi.String(), 1))[0]))
	})
}
