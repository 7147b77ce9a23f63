package postgres_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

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
	vectors, err := home.VectorsByIMSI(ctx, "001010000000001", 1)
	fmt.Println(len(vectors), err)
}
