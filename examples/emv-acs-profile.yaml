# yaml-language-server: $schema=../schemas/emv-acs-profile.schema.json
# pit test-acs --profile examples/emv-acs-profile.yaml --url http://127.0.0.1:9080
# As it stands, this describes the built-in EMV ACS of a running `pit serve`. Change it to describe yours.
protocol: emv
acsUrl: https://127.0.0.1:9443/3DS2/ACS-AReq
methodUrl: https://127.0.0.1:9443/3DS2/ACS-Method
name: The built-in EMV ACS

# Each case is played in each version, and passes only if it passes in all.
versions: [2.2.0, 2.3.1]

# PEM files, relative to this one. Leave them out if the simulator issued your certificates.
# tlsRoots: issuer-tls-root.pem
# signingRoots: issuer-sdk-root.pem

# A case whose feature, card or command is missing here is skipped, and is not required.
features: [app, resend, 3ri, nonPayment, decoupled, trustList]

# The first two are needed.
cards:
  frictionless: "4005552000000007"
  challenge: "4005552000000015"
  attempt: "5204552000000029"
  denied: "4005552000000031"
  unavailable: "4005552000000049"
  rejected: "4005552000000056"
  outOfBand: "4005552000000064"
  decoupled: "4005552000000072"

# The third wrong code ends a challenge.
tries: 3

# If your test system has shorter timers, say so: the plan emv-acs-timers takes one stepSeconds.
timers: { aresSeconds: 10, firstCreqSeconds: 30, stepSeconds: 600 }

cardholder:
  password: "1234"
  selectors:
    password: "#pit-code"
    submit: "#pit-submit, #pit-continue"
    cancel: "#pit-cancel"
    trust: "#pit-trust"

# Each runs in this file's folder, with PIT_CASE and PIT_CARD set.
# commands:
#   code: ./latest-code.sh          # prints the one-time code, in place of cardholder.password
#   approve: ./answer-in-app.sh     # does what PIT_DECISION says; the last two cards need it
#   resetCard: ./unlock-card.sh     # for an ACS that locks a card after wrong codes
