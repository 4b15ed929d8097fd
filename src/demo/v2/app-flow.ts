import type { X509Certificate } from "node:crypto";
import { Sdk } from "../../clients/v2/sdk.js";
import { entryFor, SecureChannel } from "../../clients/v2/secure-channel.js";
import { parseCertificates } from "../../pki/credential.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { CHALLENGE_CODE } from "../../scenarios/v2/faults.js";
import type { EnabledChecks } from "./enabled-checks.js";
import { decline, type Order } from "./order.js";
import type { ThreeDSServer } from "./three-ds-server.js";

const APP_URL = "https://shop.example/app";

async function certificates({ setup: { api } }: ThreeDSServer, name: string): Promise<X509Certificate[]> {
  return parseCertificates(await api.text(`/certs/${name}.pem`), `${api.url}/certs/${name}.pem`);
}

/** The query of the link that answers an HTML screen, if it has one. */
function linkDataOf(screen: Fields): string | undefined {
  const html = Buffer.from(textOf(screen, "acsHTML") ?? "", "base64url").toString();
  return /href="https:\/\/emv3ds\/challenge\?([^"]*)"/i.exec(html)?.[1];
}

/** What the case's cardholder does on a screen, as the fields of the next CReq. Undefined if they walk away. */
function answerTo(screen: Fields, { play, version }: Order, { checks }: EnabledChecks): Fields | undefined {
  if (play.cardholder === "leaves") return undefined;
  if (play.cardholder === "cancels") return { challengeCancel: "01" };
  const challengeHTMLDataEntry = checks.includes("links in acsHTML") ? linkDataOf(screen) : undefined;
  if (challengeHTMLDataEntry) return { challengeHTMLDataEntry };
  return {
    ...entryFor(screen, version, CHALLENGE_CODE),
    // An SDK goes on by itself when its app comes back to the front.
    ...(screen.oobAppURL !== undefined && { oobContinue: "02" }),
    trustListDataEntry: screen.trustListInfoText && "Y",
    whitelistingDataEntry: screen.whitelistingInfoText && "Y",
  };
}

async function playChallenge(server: ThreeDSServer, order: Order, channel: SecureChannel): Promise<unknown> {
  order.hasSentCreq = true;
  const canSwitch = order.play.appSwitch && server.enabled.checks.includes("threeDSRequestorAppURL");
  const link = canSwitch ? { threeDSRequestorAppURL: APP_URL, oobAppURLInd: "01" } : {};
  let entry: Fields | undefined = {};
  while (entry && !channel.isExhausted) {
    const reading = await channel.send(channel.creqFields({ ...link, ...entry }));
    const refusal = await channel.refuseIfFaulty(reading);
    if (refusal) {
      await server.decide(order, decline(refusal));
      // The SDK's Erro ends the challenge, and the 3DS Server must still be there for the RReq.
      return order.calledBack.wait(server.enabled.timerSeconds);
    }
    const { type, fields } = reading;
    if (type === "Erro" || fields.challengeCompletionInd === "Y") return server.finish(order, fields);
    entry = answerTo(fields, order, server.enabled);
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
