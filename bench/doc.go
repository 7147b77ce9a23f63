// Package bench holds benchmarks that follow section 6 of Abid, Song, Moustafa
// and Afifi, "Integrating Identity-Based Cryptography in IMS Service
// Authentication". Start with this, whose output suits benchstat:
//
//	go test -bench . ./bench
//
// Add -count 6 for its confidence intervals. With -short, Table 2 stops at 1,000
// subscribers. To see the results beside the papers' figures:
//
//	go run ./bench/tables
package bench
