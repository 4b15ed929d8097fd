import { type KeyObject, randomUUID, type X509Certificate } from "node:crypto";
import { checkChain } from "../../protocol/certificate-chain.js";
import { encryptDeviceData } from "../../protocol/v2/jose/device-data.js";
import type { Cipher } from "../../protocol/v2/jose/jwe.js";
import { deriveKey, isSameKey, newEphemeralKey } from "../../protocol/v2/jose/keys.js";
import { checkPayload, verifyContent } from "../../protocol/v2/jose/signed-content.js";
import { DS_ID, type Fields, textOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import type { ChannelKeys } from "./secure-channel.js";

const REFERENCE_NUMBER = "PIT_DEMO_SDK";
const DEVICE_DATA = { DV: "1.6", DD: { C001: "Android", C002: "PIT demo" } };

export const SIGNED_CONTENT_CHECKS = ["signature", "chain", "own sdkEphemPubKey"] as const;

/** Our own SDK's keys and device data, for one transaction. */
export class Sdk {
  private readonly keys = newEphemeralKey();

  /** An SDK may use either cipher. The default differs by version, so that both are used. */
  constructor(
    private readonly version: Version,
    private readonly enc: Cipher = isAtLeast(version, "2.3.1") ? "A128GCM" : "A128CBC-HS256",
  ) {}

  /** The SDK's part of an AReq. `dsKey` is the DS's public key for device data. */
  async deviceFields(dsKey: KeyObject): Promise<Fields> {
    return {
      sdkAppID: randomUUID(),
      sdkTransID: randomUUID(),
      sdkReferenceNumber: REFERENCE_NUMBER,
      sdkMaxTimeout: "10",
      sdkEphemPubKey: this.keys.publicJwk,
      sdkEncData: await encryptDeviceData(DEVICE_DATA, dsKey, this.enc, DS_ID),
      deviceRenderOptions: { sdkInterface: "03", sdkUiType: ["01", "02", "03", "04", "05"] },
      ...(isAtLeast(this.version, "2.3.1") && { sdkType: "01", defaultSdkType: { sdkVariant: "01" } }),
    };
  }

  /** Checks acsSignedContent and derives the channel's key. Returns the reason instead, if the ACS cannot be trusted. */
  async verify(
    jws: string,
    roots: X509Certificate[],
    checks: readonly string[] = SIGNED_CONTENT_CHECKS,
  ): Promise<ChannelKeys | string> {
    const { payload, isValid, chain } = await verifyContent(jws, roots);
    if (checks.includes("signature") && !isValid) return "Its signature does not verify.";
    const [fault] = [
      ...checkPayload(payload),
      ...(chain && checks.includes("chain") ? checkChain(chain, Date.now()) : []),
    ];
    if (fault) return fault.message;
    if (checks.includes("own sdkEphemPubKey") && !isSameKey(payload.sdkEphemPubKey as Fields, this.keys.publicJwk))
      return "It was signed for another SDK's key.";
    const key = deriveKey(this.keys.privateJwk, payload.acsEphemPubKey as Fields, REFERENCE_NUMBER);
    return { url: textOf(payload, "acsURL") ?? "", key, enc: this.enc };
  }
}
