import * as z from "zod";
import { VEREQ_PATH } from "../acs/v1/vereq.js";
import { AREQ_PATH } from "../acs/v2/issuer/profile.js";
import { VERSION } from "../common/version.js";
import type { Simulator } from "../http/simulator.js";
import { toJson } from "../inspect/inspection.js";
import { inspectWithOwnRoots } from "../inspect/with-own-roots.js";
import { certificateRequestSchema } from "../pki/certificate-request.js";
import { PEM_CONTENT_TYPE } from "../pki/credential.js";
import * as schemas from "./schemas.js";

const text = z.string();
const inspection = z.object({
  protocol: z.enum(["v1", "v2"]),
  type: text.nullable(),
  foundIn: text.nullable().describe("Where in the body the message stood, unless it was all of it"),
  line: z.number().describe("The line of the body on which the message starts"),
  fields: z.record(text, text),
  codes: z.array(z.object({ field: text, value: text, meaning: text })),
  findings: schemas.findings,
  signature: z.enum(["valid", "invalid", "unsupported", "absent"]),
  chain: z.array(z.object({ subject: text, validFrom: text, validTo: text, isTrustedRoot: z.boolean() })),
  cryptogram: z.record(text, text),
  text,
  xml: text.describe("The text of a 1.0.2 message"),
});

const inspections = inspection.extend({
  messages: z.array(inspection).describe("Every message, in order. The fields beside this one are the first's"),
});

/** The routes that store nothing. */
export function toolRoutes(app: schemas.Api, { pki, origins, handshakes, tables }: Simulator): void {
  app.get(
    "/api/v1/server",
    {
      schema: {
        summary: "The release, and where this simulator reaches its built-in ACSs",
        response: { 200: z.object({ version: text, builtInAcsUrl: text, builtInEmvAcsUrl: text }) },
      },
    },
    () => ({
      version: VERSION,
      builtInAcsUrl: origins.https + VEREQ_PATH,
      builtInEmvAcsUrl: origins.https + AREQ_PATH,
    }),
  );

  app.get(
    "/api/v1/handshakes",
    {
      schema: {
        summary: "The connections of the last hour that failed before any message, with advice",
        response: {
          200: z.object({
            handshakes: z.array(z.object({ from: text, problem: text, fix: text, count: z.number(), lastAt: text })),
          }),
        },
      },
    },
    () => ({ handshakes: handshakes.recent() }),
  );

  app.post(
    "/api/v1/inspect",
    {
      config: { takesBytes: true },
      schema: {
        summary: "Find, decode and check every message in the body, of either protocol",
        response: { 200: inspections },
      },
    },
    async ({ body }) =>
      toJson(await inspectWithOwnRoots(Buffer.isBuffer(body) ? body : "", pki, tables.shared.schemeRules)),
  );

  app.post(
    "/api/v1/certificates",
    {
      schema: {
        summary: "Issue a certificate for an ACS or a 3DS Server under test, as PEM",
        body: certificateRequestSchema,
      },
    },
    async ({ body }, reply) =>
      reply.type(PEM_CONTENT_TYPE).send(await pki.issueForAcs(body.purpose, body.hosts, body.csr)),
  );
}
