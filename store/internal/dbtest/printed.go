package dbtest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/imsauth/imsauth/internal/testing/testkit"
)

// Printed returns what example writes to the standard output. The test must not be parallel.
func Printed(t *testing.T, example func()) string {
	file := testkit.Must(os.Create(filepath.Join(t.TempDir(), "stdout")))
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	os.Stdout = file
	example()
	require.NoError(t, file.Close())
	return string(testkit.Must(os.ReadFile(file.Name())))
}
