import { createPrivateKey, generatePrime, type KeyObject } from "node:crypto";

const EXPONENT = 65537n;

function randomPrime(): Promise<bigint> {
  return new Promise((resolve, reject) =>
    generatePrime(1024, { bigint: true }, (cause, prime) => {
      if (cause) reject(cause);
      else resolve(prime % EXPONENT === 1n ? randomPrime() : prime);
    }),
  );
}

/** By the extended Euclidean algorithm. */
function inverse(value: bigint, modulus: bigint): bigint {
  let [a, b, x, y] = [value, modulus, 1n, 0n];
  while (b > 0n) [a, b, x, y] = [b, a % b, y, x - (a / b) * y];
  return (x + modulus) % modulus;
}

function toBase64Url(value: bigint): string {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex").toString("base64url");
}

/** An RSA-2048 key from two of OpenSSL's primes. Its own key generation takes twice as long, and a start needs 19. */
export async function generateKey(): Promise<KeyObject> {
  const [p, q] = await Promise.all([randomPrime(), randomPrime()]);
  const d = inverse(EXPONENT, (p - 1n) * (q - 1n));
  const parts = { n: p * q, e: EXPONENT, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  const encoded = Object.entries(parts).map(([name, value]) => [name, toBase64Url(value)]);
  return createPrivateKey({ format: "jwk", key: { kty: "RSA", ...Object.fromEntries(encoded) } });
}
