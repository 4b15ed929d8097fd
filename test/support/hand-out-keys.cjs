// Preloaded into a process of the product. It gets the RSA keys in keys.json before it makes any of its own.
const crypto = require("node:crypto");
const { promisify } = require("node:util");

const keys = require("./keys.json");
const generate = promisify(crypto.generateKeyPair);

async function handOut(type, options) {
  if (type !== "rsa" || keys.length === 0) return generate(type, options);
  const privateKey = crypto.createPrivateKey(keys.pop());
  return { privateKey, publicKey: crypto.createPublicKey(privateKey) };
}

crypto.generateKeyPair = Object.assign(crypto.generateKeyPair.bind(), { [promisify.custom]: handOut });
