package sqlengine

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const certificateFile, keyFile = "server-cert.pem", "server-key.pem"

var hostName = regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`)

// givenCertificate also reads PEM files that Windows has saved with a byte-order mark.
func givenCertificate(certificatePath, keyPath string) (tls.Certificate, error) {
	var texts [2][]byte
	for i, path := range []string{certificatePath, keyPath} {
		data, err := os.ReadFile(path)
		if err == nil {
			texts[i], _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
		}
		if err != nil {
			return tls.Certificate{}, err
		}
	}
	return tls.X509KeyPair(texts[0], texts[1])
}

// ownCertificate returns the self-signed certificate in dir, and makes one if none there
// can be used. With no dir, it keeps none.
func ownCertificate(dir, address string) (tls.Certificate, error) {
	certificatePath, keyPath := filepath.Join(dir, certificateFile), filepath.Join(dir, keyFile)
	if dir != "" {
		if kept, err := tls.LoadX509KeyPair(certificatePath, keyPath); err == nil && time.Now().Before(kept.Leaf.NotAfter) {
			return kept, nil
		}
	}
	certificate, key, err := selfSigned(address)
	if err != nil {
		return tls.Certificate{}, err
	}
	if dir != "" {
		// A full disk must not keep the server from serving reads.
		if err := errors.Join(os.WriteFile(keyPath, key, 0o600), os.WriteFile(certificatePath, certificate, 0o644)); err != nil {
			slog.Warn("the TLS certificate will change at the next start", "error", err)
		}
	}
	return tls.X509KeyPair(certificate, key)
}

// selfSigned returns a certificate and its key as PEM, for this machine's names and the host of address.
func selfSigned(address string) (certificate, key []byte, err error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: "tqdb self-signed certificate"},
		NotBefore:             time.Now().AddDate(0, 0, -1),
		NotAfter:              time.Now().AddDate(10, 0, 0),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
	}
	// Either name may be missing.
	host, _, _ := net.SplitHostPort(address)
	machine, _ := os.Hostname()
	for _, name := range []string{"localhost", "127.0.0.1", "::1", host, machine} {
		if ip := net.ParseIP(name); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else if hostName.MatchString(name) {
			template.DNSNames = append(template.DNSNames, name)
		}
	}
	if certificate, err = x509.CreateCertificate(rand.Reader, template, template, private.Public(), private); err != nil {
		return nil, nil, err
	}
	if key, err = x509.MarshalPKCS8PrivateKey(private); err != nil {
		return nil, nil, err
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), nil
}
