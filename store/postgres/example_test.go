package postgres_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/hss"
	"github.com/imsauth/imsauth/store/postgres"
)

// Every machine runs this, and no two issue the same sequence number.
func Example() {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	db, err := postgres.Open(ctx, postgres.Config{URL: os.Getenv("POSTGRES_URL")})
	if err != nil {
		fmt.Println("set POSTGRES_URL to a server's:", err)
		return
	}
	defer func() { _ = db.Close() }()

	home, err := hss.New(hss.Config{Store: db.Subscribers()}) // in service, with the same Encryption on each
	if err != nil {
		log.Fatal(err)
	}
	alice := hss.Subscriber{IMPI: "alice@ims.example", Keys: hss.Milenage(milenage.Key{1}, milenage.OPc{2})}
	if err := home.Add(ctx, alice); err != nil && !errors.Is(err, hss.ErrExists) {
		log.Fatal(err)
	}
	if _, err := home.Vector(ctx, alice.IMPI); err != nil {
		log.Fatal(err)
	}
	if alice, err = home.Subscriber(ctx, alice.IMPI); err != nil {
		log.Fatal(err)
	}
	fmt.Println("SQN:", alice.Counter.SQN().Uint64())
}
