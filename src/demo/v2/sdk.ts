import { randomUUID, type X509Certificate } from "node:crypto";
import { parseCertificates } from "../../pki/credential.js";
import { checkChain } from "../../protocol/certificate-chain.js";
import { encryptDeviceData } from "../../protocol/v2/jose/device-data.js";
import type { Cipher } from "../../protocol/v2/jose/jwe.js";
import { deriveKey, isSameKey, newEphemeralKey } from "../../protocol/v2/jose/keys.js";
import { checkPayload, verifyContent } from "../../protocol/v2/jose/signed-content.js";
import { DS_ID, type Fields, textOf } from "../../protocol/v2/message.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { AppChallenge } from "./app-challenge.js";
import { decline, type Order } from "./order.js";
import type { ThreeDSServer } from "./three-ds-server.js";

const REFERENCE_NUMBER = "PIT_DEMO_SDK";
const DEVICE_DATA = { DV: "1.6", DD: { C001: "Android", C002: "PIT demo" } };

/** Our own SDK, for one purchase. */
class Sdk {
  private readonly keys = newEphemeralKey();
  /** An SDK may use either, so ours shows both. */
  private readonly enc: Cipher;

  constructor(
    private readonly server: ThreeDSServer,
    private readonly order: Order,
  ) {
    this.enc = isAtLeast(order.version, "2.3.1") ? "A128GCM" : "A128CBC-HS256";
  }

  async deviceFields(): Promise<Fields> {
    const [{ publicKey }] = (await this.certificates("ds-encryption-rsa")) as [X509Certificate];
    return {
      sdkAppID: randomUUID(),
      sdkTransID: randomUUID(),
      sdkReferenceNumber: REFERENCE_NUMBER,
      sdkMaxTimeout: "10",
      sdkEphemPubKey: this.keys.publicJwk,
      sdkEncData: await encryptDeviceData(DEVICE_DATA, publicKey, this.enc, DS_ID),
      deviceRenderOptions: { sdkInterface: "03", sdkUiType: ["01", "02", "03", "04", "05"] },
      ...(isAtLeast(this.order.version, "2.3.1") && { sdkType: "01", defaultSdkType: { sdkVariant: "01" } }),
    };
  }

  /** Gives the reason instead, where the ACS is not to be trusted. Then nothing is sent to the URL that it signed. */
  async trust(jws: string, reach: (url: string) => string): Promise<AppChallenge | string> {
    const { checks } = this.server.enabled;
    const { payload, isValid, chain } = await verifyContent(jws, await this.certificates("ds-root"));
    if (checks.includes("signature") && !isValid) return "Its signature does not verify.";
    const [fault] = [
      ...checkPayload(payload),
      ...(chain && checks.includes("chain") ? checkChain(chain, Date.now()) : []),
    ];
    if (fault) return fault.message;
    if (checks.includes("own sdkEphemPubKey") && !isSameKey(payload.sdkEphemPubKey as Fields, this.keys.publicJwk))
      return "It was signed for another SDK's key.";
    const key = deriveKey(this.keys.privateJwk, payload.acsEphemPubKey as Fields, REFERENCE_NUMBER);
    return new AppChallenge(this.server, this.order, {
      url: reach(textOf(payload, "acsURL") ?? ""),
      key,
      enc: this.enc,
    });
  }

  private async certificates(name: string): Promise<X509Certificate[]> {
    const { api } = this.server.setup;
    return parseCertificates(await api.text(`/certs/${name}.pem`), `${api.url}/certs/${name}.pem`);
  }
}

/** Plays the app's part of a purchase. `reach` turns the ACS's URL into one that works from here. */
export async function payInApp(server: ThreeDSServer, order: Order, reach: (url: string) => string): Promise<void> {
  const sdk = new Sdk(server, order);
  await server.authenticate(order, await sdk.deviceFields());
  if (order.outcome || order.ares?.transStatus !== "C") return;
  const challenge = await sdk.trust(textOf(order.ares, "acsSignedContent") ?? "", reach);
  if (typeof challenge === "string")
    await server.decide(order, decline(`The SDK refused acsSignedContent. ${challenge}`));
  else await challenge.play();
}
