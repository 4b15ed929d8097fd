import * as z from "zod";
import { VEREQ_PATH } from "../acs/issuer.js";
import { certificateRequestSchema } from "../merchant/acs-tests/certificate-request.js";
import { PEM_CONTENT_TYPE } from "../pki/credential.js";
import { inspect } from "../protocol/inspect.js";
import type { Simulator } from "../simulator.js";
import { VERSION } from "../version.js";
import * as schemas from "./schemas.js";

const text = z.string();
const inspection = z.object({
  type: text.nullable(),
  fields: z.record(text, text),
  findings: schemas.findings,
  signature: z.enum(["valid", "invalid", "absent"]),
  chain: z.array(z.object({ subject: text, validFrom: text, validTo: text, isTrustedRoot: z.boolean() })),
  cryptogram: z.record(text, text),
  xml: text,
});

/** The routes that store nothing. */
export function toolRoutes(app: schemas.Api, { pki, origins }: Simulator): void {
  app.get(
    "/api/v1/server",
    {
      schema: {
        summary: "The release, and where this simulator reaches its built-in ACS",
        response: { 200: z.object({ version: text, builtInAcsUrl: text }) },
      },
    },
    () => ({ version: VERSION, builtInAcsUrl: origins.https + VEREQ_PATH }),
  );

  app.post(
    "/api/v1/inspect",
    {
      config: { takesBytes: true },
      schema: { summary: "Decode and check the message in the body, XML or base64", response: { 200: inspection } },
    },
    ({ body }) => inspect(Buffer.isBuffer(body) ? body : "", pki.signingRoots),
  );

  app.post(
    "/api/v1/certificates",
    { schema: { summary: "Issue a certificate for an ACS under test, as PEM", body: certificateRequestSchema } },
    async ({ body }, reply) =>
      reply.type(PEM_CONTENT_TYPE).send(await pki.issueForAcs(body.purpose, body.hosts, body.csr)),
  );
}
