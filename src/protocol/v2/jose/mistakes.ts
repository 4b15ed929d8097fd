import { error, type Finding } from "../../../common/finding.js";
import { DIRECTORY_SERVER_IDS } from "../../../schemes/schemes.js";
import { textOf } from "../message.js";
import { decrypt } from "./decrypt.js";
import type { Jwe } from "./jwe.js";
import { concatKdf } from "./keys.js";

/** The ECDH secret, and the text that should have gone into the KDF with it. */
export interface Agreement {
  secret: Buffer;
  text: string;
  /** What the protocol calls that text. */
  textName: string;
}

export interface Decrypted {
  /** Also there after a known mistake, so that the log can show what was meant. */
  text?: string;
  findings: Finding[];
}

interface Mistake {
  rule: string;
  is: string;
  fix: string;
  keys: Buffer[];
}

/** The part of a derived key that protects what an SDK sends. */
export const sdkKey = (key: Buffer, { enc }: Pick<Jwe, "enc">): Buffer =>
  enc === "A128GCM" ? key.subarray(0, 16) : key;

function mistakesWith({ secret, text, textName }: Agreement, jwe: Jwe): Mistake[] {
  const { enc, header } = jwe;
  const right = concatKdf(secret, { partyV: text });
  const [partyU, apv] = ["apu", "apv"].map((name) => Buffer.from(textOf(header, name) ?? "", "base64url"));
  const withText = (partyV: string): Buffer[] => [sdkKey(concatKdf(secret, { partyV }), jwe)];
  const useText = `Put ${textName} into PartyVInfo: its length in 4 bytes, then its ASCII.`;
  return [
    {
      rule: "jwe.library-kdf",
      is: "with a JOSE library's own ECDH-ES, which puts enc into the KDF's AlgorithmID",
      fix: `Run the Concat KDF yourself: an empty AlgorithmID and PartyUInfo, ${textName} as PartyVInfo, 256 bits.`,
      keys: [apv, text, ""].flatMap((partyV) =>
        [256, 128].map((bits) => sdkKey(concatKdf(secret, { algorithm: enc, partyU, partyV, bits }), jwe)),
      ),
    },
    {
      rule: "jwe.directory-server-id",
      is: `with the directory server id in the KDF, in place of ${textName}`,
      fix: `${useText} The directory server id is for sdkEncData alone.`,
      keys: DIRECTORY_SERVER_IDS.flatMap(withText),
    },
    { rule: "jwe.no-party", is: `with no ${textName} in the KDF`, fix: useText, keys: withText("") },
    {
      rule: "jwe.halves-swapped",
      is: "with the two halves of the derived key swapped",
      fix:
        enc === "A128GCM"
          ? "With A128GCM the SDK encrypts with bytes 0 to 15, and decrypts the ACS's messages with bytes 16 to 31."
          : "With A128CBC-HS256, bytes 0 to 15 are the HMAC key, and bytes 16 to 31 the AES key.",
      keys: [sdkKey(Buffer.concat([right.subarray(16), right.subarray(0, 16)]), jwe)],
    },
    {
      rule: "jwe.key-length",
      is: "with a key derived for 128 bits",
      fix: "Derive 256 bits whatever enc is. A128GCM then takes the first 16 bytes.",
      keys: [concatKdf(secret, { partyV: text, bits: 128 })],
    },
    {
      rule: "jwe.no-kdf",
      is: "with the ECDH secret itself as the key",
      fix: `Pass the secret through the Concat KDF, with ${textName} as PartyVInfo.`,
      keys: [sdkKey(secret, jwe)],
    },
  ];
}

export function undecryptable(field: string, fix: string): Finding {
  return error("jwe.undecryptable", field, {
    message: "The JWE could not be decrypted: its key is another, or it was changed on the way.",
    actual: "a tag that does not match",
    expected: "a JWE under the agreed key",
    fix,
  });
}

/** Tries the keys that the usual mistakes give, and names the one that fits. */
export async function explainFailure(jwe: Jwe, agreement: Agreement, field: string): Promise<Decrypted | undefined> {
  for (const { rule, is, fix, keys } of mistakesWith(agreement, jwe)) {
    for (const key of keys) {
      const plain = await decrypt(jwe, key);
      if (!plain) continue;
      const message = `The JWE could not be decrypted with the right key. It was encrypted ${is}.`;
      const expected = `the key derived with ${agreement.textName}, ${agreement.text}`;
      return {
        text: plain.toString(),
        findings: [error(rule, field, { message, actual: `encrypted ${is}`, expected, fix })],
      };
    }
  }
  return undefined;
}
