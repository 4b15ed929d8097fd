import type { X509Certificate } from "node:crypto";
import { Sdk } from "../../clients/v2/sdk.js";
import { entryFor, SecureChannel } from "../../clients/v2/secure-channel.js";
import { parseCertificates } from "../../pki/credential.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { CHALLENGE_CODE } from "../../scenarios/v2/faults.js";
import { decline, type Order } from "./order.js";
import type { ThreeDSServer } from "./three-ds-server.js";

async function certificates({ setup: { api } }: ThreeDSServer, name: string): Promise<X509Certificate[]> {
  return parseCertificates(await api.text(`/certs/${name}.pem`), `${api.url}/certs/${name}.pem`);
}

/** What the case's cardholder does on a screen, as the fields of the next CReq. Undefined if they walk away. */
function answerTo(screen: Fields, { play, version }: Order): Fields | undefined {
  if (play.cardholder === "leaves") return undefined;
  return play.cardholder === "cancels" ? { challengeCancel: "01" } : entryFor(screen, version, CHALLENGE_CODE);
}

async function playChallenge(server: ThreeDSServer, order: Order, channel: SecureChannel): Promise<unknown> {
  order.hasSentCreq = true;
  let entry: Fields | undefined = {};
  while (entry && !channel.isExhausted) {
    const reading = await channel.send(channel.creqFields(entry));
    const refusal = await channel.refuseIfFaulty(reading);
    if (refusal) return server.decide(order, decline(refusal));
    const { type, fields } = reading;
    if (type === "Erro" || fields.challengeCompletionInd === "Y") return server.finish(order, fields);
    entry = answerTo(fields, order);
  }
  return undefined;
}

/** Plays the app's part of a purchase. `reach` turns the ACS's URL into one that works from here. */
export async function payInApp(server: ThreeDSServer, order: Order, reach: (url: string) => string): Promise<void> {
  const { checks, decryptCRes } = server.enabled;
  const sdk = new Sdk(order.version);
  const [{ publicKey }] = (await certificates(server, "ds-encryption-rsa")) as [X509Certificate];
  await server.authenticate(order, await sdk.deviceFields(publicKey));
  if (order.outcome || order.ares?.transStatus !== "C") return;
  const signed = textOf(order.ares, "acsSignedContent") ?? "";
  const keys = await sdk.verify(signed, await certificates(server, "ds-root"), checks);
  if (typeof keys === "string") {
    await server.decide(order, decline(`The SDK refused acsSignedContent. ${keys}`));
    return;
  }
  const options = { ...server.link, decryptCRes };
  const channel = new SecureChannel({ ...keys, url: reach(keys.url) }, order.version, order.transaction, options);
  await playChallenge(server, order, channel);
}
