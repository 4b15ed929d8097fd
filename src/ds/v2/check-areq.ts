// What the DS checks of an AReq beyond its fields.

import type { Finding } from "../../common/finding.js";
import { error, isError } from "../../common/finding.js";
import type { ErroReason } from "../../protocol/v2/erro.js";
import { decryptDeviceData } from "../../protocol/v2/jose/device-data.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { schemeNameFor } from "../../scenarios/v2/describe.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import type { EmvScenario } from "../../scenarios/v2/scenario.js";
import { SCHEMES } from "../../schemes/schemes.js";
import { TOO_MANY_HELD } from "../held-answer.js";
import { versionsUpTo } from "./pres.js";
import type { Request } from "./request.js";

/** Decrypts sdkEncData, and shows it in the log in the place of the JWE. Returns the directory server id of an EC key. */
async function readDeviceData(
  { simulator: { pki }, reading, exchange }: Request,
  scenario: EmvScenario,
  version: Version,
): Promise<string | undefined> {
  const jwe = textOf(reading.fields, "sdkEncData");
  if (!jwe) return undefined;
  const keys = { rsa: pki.credential("ds-encryption-rsa").key, ec: pki.credential("ds-encryption-ec").key };
  const [ownId] = SCHEMES[schemeNameFor(scenario, textOf(reading.fields, "acctNumber"))].directoryServerIds;
  const { text, findings, directoryServerId } = await decryptDeviceData(jwe, keys, version, ownId);
  exchange.findings.push(...findings);
  if (text === undefined) return undefined;
  const shown = findings.some(isError) ? JSON.stringify(text) : text;
  exchange.request.decoded = reading.text.replace(JSON.stringify(jwe), () => shown);
  return directoryServerId;
}

function unsupportedVersion(version: Version, versions: Version[]): Finding {
  return error("version.unsupported", "messageVersion", {
    message: "This card's ACS does not have this version, as its range in the PRes says.",
    actual: version,
    expected: versions.join(","),
    fix: "Pick the highest version that the 3DS Server, the DS and the card's range have in common.",
  });
}

/** An AReq with no `version` is refused. With no `erro`, its findings give the Erro's code. */
export type Checked =
  { version: Version; directoryServerId?: string } | { version?: undefined; erro?: ErroReason; skipReason?: string };

export async function checkAreq(request: Request, scenario: EmvScenario): Promise<Checked> {
  const { pres, ares } = scenario;
  const { simulator, reading } = request;
  const { fields, findings, version } = reading;
  if (!version || findings.some(isError)) return {};
  let directoryServerId: string | undefined;
  if (fields.deviceChannel === DEVICE_CHANNELS.app) {
    const missing = simulator.pki.whyMissing("ds-encryption-rsa");
    if (missing) return { erro: { code: "404", detail: missing }, skipReason: missing };
    directoryServerId = await readDeviceData(request, scenario, version);
    if (findings.some(isError)) return {};
  }
  const versions = versionsUpTo(pres?.highestVersion);
  if (!versions.includes(version)) {
    findings.push(unsupportedVersion(version, versions));
    return { erro: { code: "102", detail: versions.join(",") } };
  }
  if (simulator.holds.isFull && (ares?.delaySeconds || ares?.fault === "silent")) {
    findings.push(TOO_MANY_HELD);
    return { erro: { code: "403", detail: TOO_MANY_HELD.message } };
  }
  return { version, directoryServerId };
}
