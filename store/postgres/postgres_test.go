package postgres_test

import (
	"os"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
	"github.com/imsauth/imsauth/protocol/state"
	"github.com/imsauth/imsauth/store"
	"github.com/imsauth/imsauth/store/internal/dbtest"
	"github.com/imsauth/imsauth/store/postgres"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func open(t *testing.T, cfg postgres.Config) *postgres.DB {
	db, err := postgres.Open(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

// direct connects past this package.
func direct(t *testing.T, url string) *pgxpool.Pool {
	pool := testkit.Must(pgxpool.New(t.Context(), url))
	t.Cleanup(pool.Close)
	return pool
}

func value[T any](t *testing.T, pool *pgxpool.Pool, query string) (v T) {
	require.NoError(t, pool.QueryRow(t.Context(), query).Scan(&v))
	return v
}

// frozenDump is from pg_dump --inserts --no-owner, without its comments, its
// session's settings and the schema's name.
func frozenDump() string { return string(testkit.Must(os.ReadFile("testdata/version1.sql"))) }

func TestFrozenDump(t *testing.T) {
	_, url := dbtest.Postgres(t)
	dbtest.Exec(t, url, frozenDump())
	dbtest.CheckFrozen(t, open(t, postgres.Config{URL: url, MaxValues: 2}))
}

func TestRefusedTablesAreUntouched(t *testing.T) {
	const relations = `SELECT count(*) FROM pg_class WHERE relnamespace = current_schema()::regnamespace`
	for statements, want := range map[string]error{
		`CREATE TABLE imsauth_state (name text)`:                 store.ErrForeign,
		`CREATE TABLE imsauth_schema (name text)`:                store.ErrForeign,
		`CREATE TABLE imsauth_schema AS SELECT 1 AS version`:     store.ErrForeign,
		frozenDump() + `UPDATE imsauth_schema SET version = 2`:   store.ErrNewer,
		`CREATE TABLE imsauth_schema AS SELECT 2 AS version`:     store.ErrNewer,
		`CREATE TABLE imsauth_schema AS SELECT 'one' AS version`: store.ErrForeign,
	} {
		_, url := dbtest.Postgres(t)
		dbtest.Exec(t, url, statements)
		pool := direct(t, url)
		before := value[int](t, pool, relations)
		_, err := postgres.Open(t.Context(), postgres.Config{URL: url})
		require.ErrorIs(t, err, want, statements)
		require.Equal(t, before, value[int](t, pool, relations), statements)
	}
}

func TestManyOpenAtOnceBesideOtherTables(t *testing.T) {
	_, url := dbtest.Postgres(t)
	dbtest.Exec(t, url, `CREATE TABLE subscriber (name text)`)
	var wg sync.WaitGroup
	for range 6 {
		wg.Go(func() {
			db, err := postgres.Open(t.Context(), postgres.Config{URL: url + "&default_transaction_isolation=serializable"})
			if assert.NoError(t, err) {
				assert.NoError(t, db.Close())
			}
		})
	}
	wg.Wait()
}

func TestCommitsAreDurableOnACallersPool(t *testing.T) {
	_, url := dbtest.Postgres(t)
	pool := direct(t, url+"&pool_max_conns=1")
	db := open(t, postgres.Config{Pool: pool})
	dbtest.Exec(t, url, `ALTER TABLE imsauth_subscriber ADD written_with text DEFAULT current_setting('synchronous_commit')`)

	require.NoError(t, db.Subscribers().Insert(t.Context(), "alice", "", []byte("record")))
	require.Equal(t, "on", value[string](t, pool, `SELECT written_with FROM imsauth_subscriber`))
	require.Equal(t, "off", value[string](t, pool, `SHOW synchronous_commit`), "the caller's setting")
}

func TestServerWithoutFsyncIsRefused(t *testing.T) {
	_, url := dbtest.Postgres(t)
	pool := direct(t, url)
	setFsync := func(to string) {
		dbtest.Exec(t, url, `ALTER SYSTEM SET fsync = `+to)
		dbtest.Exec(t, url, `SELECT pg_reload_conf()`)
		require.Eventually(t, func() bool { return value[string](t, pool, `SHOW fsync`) == to }, time.Minute, 10*time.Millisecond)
	}
	setFsync("off")
	defer setFsync("on")
	for _, cfg := range []postgres.Config{{URL: url}, {Pool: pool}} {
		_, err := postgres.Open(t.Context(), cfg)
		require.ErrorIs(t, err, store.ErrNotDurable)
		require.ErrorContains(t, err, "fsync")
		cfg.AcceptDataLoss = true
		open(t, cfg)
	}
}

func TestURLThatSpillsItsPassword(t *testing.T) {
	server, _ := dbtest.Postgres(t)
	// With an unescaped slash, the password's end is read as the database's name, or as a setting.
	for _, rest := range []string{"/pa55word@db.example?sslmode=disable", "/pa55word?y=z@db.example"} {
		_, err := postgres.Open(t.Context(), postgres.Config{URL: "postgres://" + server.Addr + rest})
		require.ErrorIs(t, err, store.ErrConfig)
		testkit.Hidden(t, err.Error(), []byte("pa55word"))
	}
}

func TestExpiredRowsArePurged(t *testing.T) {
	_, url := dbtest.Postgres(t)
	pool := direct(t, url)
	rows := func() int { return value[int](t, pool, `SELECT count(*) FROM imsauth_state`) }
	dbtest.CheckPurge(t, func(now func() time.Time) state.Store { return open(t, postgres.Config{URL: url, Now: now}).State() }, rows)

	const size = `SELECT sum(n)::int FROM imsauth_state_size`
	require.Equal(t, rows(), value[int](t, pool, size))
	dbtest.Exec(t, url, `TRUNCATE imsauth_state`)
	require.Zero(t, value[int](t, pool, size))
}

// The example needs a server, so it has no output for go test to check.
func TestExample(t *testing.T) {
	_, url := dbtest.Postgres(t)
	t.Setenv("POSTGRES_URL", url)
	require.Equal(t, "SQN: 33\n", dbtest.Printed(t, Example))
	require.Equal(t, "SQN: 66\n", dbtest.Printed(t, Example))
}
