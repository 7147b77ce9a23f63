package hss_test

import (
	"context"
	"fmt"
	"log"

	"github.com/imsauth/imsauth/aka"
	"github.com/imsauth/imsauth/milenage"
	"github.com/imsauth/imsauth/protocol/hss"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// An HSS challenges a card, and refuses it another subscriber's public identity.
func Example() {
	ctx := context.Background()
	imsi := must(aka.ParseIMSI("001010000000001", 2))
	keys := hss.Milenage(milenage.Key{1}, milenage.OPc{2})

	home := must(hss.New(hss.Config{}))
	if err := home.Add(ctx, hss.Subscriber{IMSI: imsi, IMPUs: []string{"sip:alice@ims.example"}, Keys: keys}); err != nil {
		log.Fatal(err)
	}

	impi := must(home.IMPI(ctx, "001010000000001"))
	v := must(home.Vector(ctx, impi))
	card := must(aka.NewUSIM(aka.USIMConfig{Algorithm: keys.Algorithm()}))
	response := must(card.Authenticate(v.RAND, v.AUTN))

	fmt.Println(impi, v.XRES.Equal(response.RES.Bytes()))
	fmt.Println(home.CheckIMPU(ctx, impi, "sip:bob@ims.example"))
	// Output:
	// 001010000000001@ims.mnc001.mcc001.3gppnetwork.org true
	// hss: identity does not belong to the IMPI: IMPU
}

func ExampleHSS_AddAll() {
	ctx := context.Background()
	home, _ := hss.New(hss.Config{})

	// A real sequence would read the card vendor's file, a line at a time.
	added, err := home.AddAll(ctx, func(yield func(hss.Subscriber) bool) {
		for i := range 5 {
			imsi, _ := aka.ParseIMSI(fmt.Sprintf("00101%010d", i), 2)
			if !yield(hss.Subscriber{IMSI: imsi, Keys: hss.Milenage(milenage.Key{byte(i)}, milenage.OPc{2})}) {
				return
			}
		}
	})
	fmt.Println(added, err)

	for after := ""; ; {
		page, err := home.List(ctx, after, 3)
		if err != nil {
			log.Fatal(err)
		}
		if len(page) == 0 {
			break
		}
		fmt.Println(len(page), "from", page[0].IMSI)
		after = page[len(page)-1].IMPI
	}
	// Output:
	// 5 <nil>
	// 3 from 001010000000000
	// 2 from 001010000000003
}

// Clear records are encrypted while the HSS runs. Several processes need one more step,
// which docs/stores.md gives.
func ExampleEncryption() {
	ctx := context.Background()
	home, _ := hss.New(hss.Config{})
	_ = home.Add(ctx, hss.Subscriber{IMPI: "alice@ims.example", Keys: hss.Milenage(milenage.Key{1}, milenage.OPc{2})})

	key := hss.GenerateStorageKey() // keep key[:] apart from the database
	if err := home.SetEncryption(hss.Encryption{Key: key, AcceptClear: true}); err != nil {
		log.Fatal(err)
	}
	for n := must(home.Reencrypt(ctx)); n > 0; n = must(home.Reencrypt(ctx)) {
		fmt.Println("encrypted", n)
	}
	if err := home.SetEncryption(hss.Encryption{Key: key}); err != nil {
		log.Fatal(err)
	}

	_, err := home.Vector(ctx, "alice@ims.example")
	fmt.Println(err)
	// Output:
	// encrypted 1
	// <nil>
}

func ExampleObserver() {
	ctx := context.Background()
	home, _ := hss.New(hss.Config{Observer: hss.ObserverFunc(func(_ context.Context, e hss.Event) {
		fmt.Println(e.Op, e.IMPI, e.Vectors, e.Err)
	})})
	_ = home.Add(ctx, hss.Subscriber{IMPI: "alice@ims.example", Keys: hss.Milenage(milenage.Key{1}, milenage.OPc{2})})
	_, _ = home.Vectors(ctx, "alice@ims.example", 5)
	_, _ = home.Vector(ctx, "bob@ims.example")
	// Output:
	// add alice@ims.example 0 <nil>
	// vectors alice@ims.example 5 <nil>
	// vectors bob@ims.example 0 hss: unknown subscriber
}
