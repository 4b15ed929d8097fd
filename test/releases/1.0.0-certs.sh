#!/bin/sh
# Rebuilds, in the current folder, the certificates folder of release 1.0.0. No key is committed. Never edit it.
set -e
mkdir private
cd private
echo 1 > version

issue() { # name, issuer or -, extensions
  name=$1 issuer=$2
  shift 2
  [ "$issuer" = - ] || set -- "$@" -CA "$issuer.pem"
  openssl req -x509 -config /dev/null -newkey rsa:2048 -nodes -days 396 -subj "/CN=$name" -keyout key -out certificate "$@"
  cat certificate key > "$name.pem"
  rm certificate key
}
ca() { issue "$1" "$2" -addext basicConstraints=critical,CA:TRUE; }
leaf() { issue "$@" -addext basicConstraints=critical,CA:FALSE; }

for root in root second-root look-alike-root tls-ca; do ca $root -; done
ca intermediate root
ca second-a second-root
ca second-b second-root
ca look-alike-intermediate look-alike-root
for name in signer expired-signer future-signer not-a-ca; do leaf $name intermediate; done
for issuer in not-a-ca second-a second-b; do leaf $issuer-signer $issuer; done
leaf look-alike-signer look-alike-intermediate
for name in client expired-client; do leaf $name tls-ca; done
leaf server tls-ca -addext subjectAltName=DNS:localhost,IP:127.0.0.1,IP:::1

openssl x509 -in tls-ca.pem > ../tls-ca.pem
for root in root second-root; do openssl x509 -in $root.pem; done > ../signing-roots.pem
