import type { Pki } from "../../../pki/pki.js";
import { newEphemeralKey } from "../../../protocol/v2/jose/keys.js";
import { signContent } from "../../../protocol/v2/jose/signed-content.js";
import { objectsOf, textOf } from "../../../protocol/v2/message.js";
import { renderingFor } from "../../../purchase/v2/rendering.js";
import type { EmvScenario } from "../../../scenarios/v2/scenario.js";
import { screensOf } from "../../../scenarios/v2/scenario.js";
import type { Areq, Invitation } from "../ares.js";

function withBadSignature(jws: string): string {
  const at = jws.lastIndexOf(".") + 10;
  return `${jws.slice(0, at)}${jws[at] === "A" ? "B" : "A"}${jws.slice(at + 1)}`;
}

/** Sets up the secure channel, and gives what an app's ARes with C says of it. */
export async function inviteApp(
  scenario: EmvScenario,
  { fields, version }: Areq,
  acsURL: string,
  pki: Pki,
): Promise<Invitation> {
  const { fault, signature } = scenario.ares ?? {};
  const { screens = [], acsRenderingType = {} } = renderingFor(screensOf(scenario), fields, version) ?? {};
  const { privateJwk, publicJwk } = newEphemeralKey();
  const [sdkPublicJwk = {}] = objectsOf(fields, "sdkEphemPubKey");
  const sdkReferenceNumber = textOf(fields, "sdkReferenceNumber") ?? "";
  const trusted = signature === "ES256" ? "ds-ec-signer" : "ds-signer";
  const { key, certificate } = pki.credential(fault === "foreign-root" ? "look-alike-ds-signer" : trusted);
  const sdkEphemPubKey = fault === "other-sdk-key" ? newEphemeralKey().publicJwk : sdkPublicJwk;
  const signed = await signContent({ acsURL, acsEphemPubKey: publicJwk, sdkEphemPubKey }, key, [certificate]);
  return {
    fields: { acsRenderingType, acsSignedContent: fault === "bad-signature" ? withBadSignature(signed) : signed },
    screens,
    app: { acsPrivateJwk: privateJwk, sdkPublicJwk, sdkReferenceNumber, acsRenderingType, counter: 0 },
  };
}
