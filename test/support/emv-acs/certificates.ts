import { execFile } from "node:child_process";
import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Acs, KeyPair, Options, Signer } from "./types.js";

const CA = ["basicConstraints=critical,CA:TRUE", "keyUsage=critical,keyCertSign"];
const LEAF = ["basicConstraints=critical,CA:FALSE", "keyUsage=critical,digitalSignature"];

async function issue(
  folder: string,
  name: string,
  extensions: string[],
  issuer?: string,
  rsa = false,
): Promise<KeyPair> {
  // A configuration of its own keeps the system's default extensions out.
  await writeFile(join(folder, "openssl.cnf"), "[req]\ndistinguished_name=name\n[name]\n");
  const args = [
    ...["req", "-config", "openssl.cnf", "-x509", "-nodes", "-days", "30", "-subj", `/O=Example Bank/CN=${name}`],
    ...["-keyout", `${name}.key`, "-out", `${name}.pem`],
    ...(rsa ? ["-newkey", "rsa:2048"] : ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]),
    ...(issuer ? ["-CA", `${issuer}.pem`, "-CAkey", `${issuer}.key`] : []),
    ...extensions.flatMap((extension) => ["-addext", extension]),
  ];
  await promisify(execFile)("openssl", args, { cwd: folder });
  const read = (ending) => readFile(join(folder, `${name}.${ending}`), "utf8");
  return { cert: await read("pem"), key: await read("key") };
}

const certificates = (pem: string | string[]) =>
  (
    [pem]
      .flat()
      .join("\n")
      .match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []
  ).map((each) => new X509Certificate(each));
const isRoot = (certificate: X509Certificate) => certificate.subject === certificate.issuer;

/** The given signer, or one from a CA of the issuer's own where a habit or fault needs what the given one lacks. */
export async function makeSigner(options: Options, has: Acs["has"], folder: () => Promise<string>): Promise<Signer> {
  let key = createPrivateKey(options.signer.key);
  let chain = certificates(options.signer.chain);
  let rootFile: string | undefined;
  if (
    has("own-signing-ca") ||
    has("untrusted-signer") ||
    (has("es256") && key.asymmetricKeyType !== "ec") ||
    (has("rs256") && key.asymmetricKeyType !== "rsa") ||
    (has("root-in-x5c") && !chain.some(isRoot)) ||
    (has("no-intermediate") && chain.filter((each) => !isRoot(each)).length < 2)
  ) {
    const where = await folder();
    const root = await issue(where, "root", CA);
    const intermediate = await issue(where, "intermediate", CA, "root");
    const signer = await issue(where, "signer", LEAF, "intermediate", has("rs256"));
    key = createPrivateKey(signer.key);
    chain = certificates([signer.cert, intermediate.cert, root.cert]);
    if (!has("untrusted-signer")) rootFile = join(where, "root.pem");
  }
  if (!has("root-in-x5c") && !has("untrusted-signer")) chain = chain.filter((each, index) => !index || !isRoot(each));
  if (has("no-intermediate")) chain = chain.slice(0, 1);
  return { key, rootFile, x5c: chain.map(({ raw }) => raw.toString("base64")) };
}

/** The certificate that the ACS shows with an RReq. */
export async function makeClient(options: Options, has: Acs["has"], folder: () => Promise<string>) {
  if (has("rreq-without-certificate")) return undefined;
  if (!has("rreq-with-own-certificate")) return options.client;
  return issue(await folder(), "client", [...LEAF, "extendedKeyUsage=clientAuth"]);
}
