import type { Finding } from "../../../common/finding.js";
import { codeOf, messageOf } from "../../../common/user-error.js";
import { send } from "../../../http/client.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import { describeBody, readXml, XML_HEADERS } from "../../../protocol/v1/http.js";
import type { Reading } from "../../../protocol/v1/read.js";
import type { AcsTest } from "../../../purchase/v1/acs-test.js";
import type { Presented } from "../connection.js";
import { acsGuard, tlsFor, unreachable, wrongStatus } from "../connection.js";

export type AcsAddress = Pick<AcsTest, "acsUrl" | "tlsRoots">;
/** One VEReq to the ACS, as the DS. */
export interface AcsCall {
  exchange: Exchange;
  /** Where HTTP 200 came. */
  reading?: Reading;
  /** Otherwise, why not. */
  failure?: Finding;
  /** That of a connection which failed. */
  code?: string;
}

export async function callAcs(
  { pki, settings }: Simulator,
  { acsUrl, tlsRoots }: AcsAddress,
  vereq: string,
  presented?: Presented,
): Promise<AcsCall> {
  const request = { name: "VEReq", headers: Object.entries(XML_HEADERS).flat(), body: vereq };
  const exchange: Exchange = {
    protocol: "v1",
    from: "DS",
    to: "ACS",
    at: Date.now(),
    method: "POST",
    url: acsUrl,
    request,
    findings: [],
  };
  try {
    const tls = tlsFor(pki, acsUrl, tlsRoots, presented);
    const received = await send(acsUrl, acsGuard(settings), { body: vereq, headers: XML_HEADERS, tls });
    const reading = readXml(received, ["VERes", "Error"]);
    exchange.status = received.status;
    exchange.response = describeBody(received.body, received.headers, reading);
    return received.status === 200
      ? { exchange, reading }
      : {
          exchange,
          failure: wrongStatus(received.status, "Check the URL's path. Even an Error travels with HTTP 200."),
        };
  } catch (cause) {
    exchange.note = `The connection failed: ${messageOf(cause).trim()}.`;
    return { exchange, failure: unreachable(acsUrl, cause), code: codeOf(cause) };
  } finally {
    exchange.durationMs = Date.now() - exchange.at;
  }
}
