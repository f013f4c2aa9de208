package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/bank"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
)

// mutualTLS makes one certificate for the authority, the cluster and its clients.
func mutualTLS(t *testing.T) (cluster *tls.Config, flags []string) {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{IsCA: true, BasicConstraintsValid: true, NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	certificatePath, keyPath := filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	require.NoError(t, os.WriteFile(certificatePath, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))
	require.NoError(t, os.WriteFile(keyPath, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	pair, err := tls.LoadX509KeyPair(certificatePath, keyPath)
	require.NoError(t, err)
	cluster = &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
	cluster.ClientCAs.AddCert(pair.Leaf)
	return cluster, []string{"--tikv-ca", certificatePath, "--tikv-cert", certificatePath, "--tikv-key", keyPath}
}

func TestServersShareAClusterOverTLS(t *testing.T) {
	t.Parallel()
	var b bank.Bank
	top := t.TempDir()
	_, port, s := serve(t, filepath.Join(top, "data"))
	bank.Create(s)
	succeeds(t, "backup", "--dsn", dsnOf("root", port), filepath.Join(top, "backup"))

	security, flags := mutualTLS(t)
	address, stop := testtikv.New(t).Listen(security)
	flags = append(flags, "--tikv", address, "--tikv-prefix", "bank")
	succeeds(t, append([]string{"restore", filepath.Join(top, "backup")}, flags...)...)
	writer, port, _ := serveWith(t, flags...)
	reader, _, follower := serveWith(t, append(flags, "--read-only")...)
	require.Contains(t, isRefused(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...), "is its writer; stop that, or use --read-only")
	require.Error(t, b.Run(t.Context(), poolOf(t, dsnOf("root", port)), func(n int) {
		if n == 30 {
			_ = writer.Process.Kill() // Wait tells.
		}
	}))
	require.ErrorContains(t, writer.Wait(), "killed")
	bank.Verify(t, follower, b.Acknowledged())

	// This waits for the lease to run out.
	writer, _, s = serveWith(t, flags...)
	bank.Verify(t, s, b.Acknowledged())
	s.Exec("CREATE DATABASE later")
	require.NoError(t, writer.Process.Signal(syscall.SIGTERM))
	require.NoError(t, writer.Wait())
	follower.Exec("USE later")
	stop()
	require.Contains(t, follower.Fails("SHOW TABLES"), "the TiKV cluster is unavailable")
	require.NoError(t, reader.Process.Signal(syscall.SIGTERM))
	require.NoError(t, reader.Wait())
}

func TestBadClusterSettingsAreRefused(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, silent.Close()) })
	security, _ := mutualTLS(t)
	_, strangers := mutualTLS(t)
	secure, _ := testtikv.New(t).Listen(security)
	for _, test := range []struct {
		flags []string
		want  string
	}{
		{[]string{"--tikv", silent.Addr().String()}, "PD does not answer"},
		{[]string{"--tikv", secure}, "PD does not answer"},
		{append(strangers, "--tikv", secure), "PD does not answer"},
		{[]string{"--tikv", "no-port"}, "is not a HOST:PORT"},
		{[]string{"--tikv", secure, "--tikv-prefix", "a/b"}, "a prefix has"},
		{[]string{"--tikv", secure, "--tikv-ca", strangers[1]}, "all three"},
		{[]string{"--tikv", secure, "--data", t.TempDir()}, "[data tikv]"},
		{[]string{"--tikv-prefix", "a"}, "needs the cluster's address"},
		{[]string{"--tikv", ""}, "needs the cluster's address"},
	} {
		require.Contains(t, isRefused(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, test.flags...)...), test.want, test.flags)
	}
}

func TestTheProgramHasNoMockCluster(t *testing.T) {
	packages, err := exec.CommandContext(t.Context(), "go", "list", "-tags", "gms_pure_go", "-deps", ".").Output()
	require.NoError(t, err)
	require.Contains(t, string(packages), "tikv/client-go/v2/tikv")
	require.NotRegexp(t, "mockstore|testtikv|goleveldb", string(packages))
}
