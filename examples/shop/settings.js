// All that changes between production and a test: the URLs, and the certificates.
const { env } = process;
const simulator = "http://127.0.0.1:9080";

export const settings = {
  /** The primary DS of 1.0.2, then any others to fall back on. */
  dsUrls: [env.PIT_DS_URL ?? `${simulator}/PIT/DS`],
  emvDsUrl: env.PIT_EMV_DS_URL ?? `${simulator}/3DS2/DS`,
  gatewayUrl: env.PIT_ACQUIRER_URL ?? `${simulator}/PIT/Acquirer`,
  signingRoots: env.PIT_SIGNING_ROOTS ?? "certs/signing-roots.pem",
  /** The shop's own certificate and key, in one PEM file. With none, RReqs come over HTTP. */
  tlsCertificate: env.PIT_TLS_CERT,
  /** The CA of the DS's client certificate. */
  tlsCa: env.PIT_TLS_CA ?? "certs/tls-ca.pem",
  /** Where browsers reach the shop, and where the DS does. Known once it listens. */
  url: "",
  rreqUrl: "",
};

export const MERCHANT = {
  acqBIN: "411111",
  merID: "example-shop",
  name: "Example Shop",
  country: "840",
  url: "https://shop.example/",
};

/** The one thing on sale: $12.50. */
export const PRICE = { display: "$12.50", cents: "1250", currency: "840", exponent: "2" };
