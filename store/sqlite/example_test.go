package sqlite_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/store/sqlite"
)

// A subscriber's sequence number outlasts the HSS.
func Example() {
	ctx := context.Background()
	dir := must(os.MkdirTemp("", "hss"))
	defer func() { _ = os.RemoveAll(dir) }()
	encryption := &hss.Encryption{Key: hss.GenerateStorageKey()} // made once, and kept apart from the database

	for range 2 {
		db := must(sqlite.Open(ctx, sqlite.Config{Path: filepath.Join(dir, "hss.db")}))
		home := must(hss.New(hss.Config{Store: db.Subscribers(), Encryption: encryption}))
		err := home.Add(ctx, hss.Subscriber{IMPI: "alice@ims.example", Keys: hss.Milenage(milenage.Key{1}, milenage.OPc{2})})
		fmt.Println("add:", err)

		must(home.Vector(ctx, "alice@ims.example")) // returns once its SQN is on disk
		alice := must(home.Subscriber(ctx, "alice@ims.example"))
		fmt.Println("SQN:", alice.Counter.SQN().Uint64())
		if err := db.Close(); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// add: <nil>
	// SQN: 33
	// add: hss: subscriber exists
	// SQN: 66
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
