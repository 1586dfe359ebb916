package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"time"
)

// ServerCertificate returns the certificate and key in two PEM files. Where
// they are missing, it makes a self-signed pair for these host names and addresses.
func ServerCertificate(certificatePath, keyPath string, hosts []string) (tls.Certificate, error) {
	key, err := loadOrCreate(keyPath, 0o600, newKey)
	if err != nil {
		return tls.Certificate{}, err
	}
	certificate, err := loadOrCreate(certificatePath, 0o644, func() ([]byte, error) {
		return selfSign(key, "yospf", x509.ExtKeyUsageServerAuth, hosts)
	})
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("making %s from %s: %w", certificatePath, keyPath, err)
	}
	return parsePair(certificatePath, certificate, key)
}

// ClientCertificate returns the certificate in a PEM file that also holds its
// key. Where there is none, it makes a self-signed one for the user.
func ClientCertificate(path, user string) (*x509.Certificate, error) {
	both, err := loadOrCreate(path, 0o600, func() ([]byte, error) {
		key, err := newKey()
		if err != nil {
			return nil, err
		}
		certificate, err := selfSign(key, user, x509.ExtKeyUsageClientAuth, nil)
		return append(certificate, key...), err
	})
	if err != nil {
		return nil, err
	}
	pair, err := parsePair(path, both, both)
	return pair.Leaf, err
}

func parsePair(path string, certificate, key []byte) (tls.Certificate, error) {
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return pair, fmt.Errorf("%s is not usable (%w); restore it, or remove it to have a new one made", path, err)
	}
	return pair, nil
}

func newKey() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	encoded, err := x509.MarshalPKCS8PrivateKey(key)
	return pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encoded}), err
}

func selfSign(keyPEM []byte, name string, usage x509.ExtKeyUsage, hosts []string) ([]byte, error) {
	block, _ := pem.Decode(keyPEM)
	if block == nil {
		block = &pem.Block{}
	}
	key, err := x509.ParsePKCS8PrivateKey(block.Bytes)
	signer, ok := key.(crypto.Signer)
	if !ok {
		return nil, fmt.Errorf("not a signing key in PKCS #8 form: %w", err)
	}
	// It is trusted by being copied, not by its dates, and a router's clock may
	// not be set yet. RFC 5280 4.1.2.5 gives this end to a certificate without one.
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: name},
		NotBefore:             time.Unix(0, 0),
		NotAfter:              time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{usage},
		BasicConstraintsValid: true,
	}
	for _, host := range hosts {
		if address := net.ParseIP(host); address != nil {
			template.IPAddresses = append(template.IPAddresses, address)
		} else if host != "" {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	encoded, err := x509.CreateCertificate(rand.Reader, template, template, signer.Public(), signer)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: encoded}), err
}
