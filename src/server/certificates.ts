import type { FastifyPluginAsync } from "fastify";
import type { Simulator } from "../http/simulator.js";
import { PEM_CONTENT_TYPE } from "../pki/credential.js";
import type { CertificateName, SetName } from "../pki/hierarchy.js";
import { guard } from "./access.js";

const PKCS12_CONTENT_TYPE = "application/x-pkcs12";

/** What a peer must trust, by file name. Each is served as PEM and as a trust store. */
const ROOTS: Record<string, CertificateName[]> = {
  "signing-roots": ["root", "second-root"],
  "signing-root-1": ["root"],
  "signing-root-2": ["second-root"],
  "tls-ca": ["tls-ca"],
  "ds-root": ["ds-root"],
};
const PEM_FILES: Record<string, CertificateName[]> = {
  ...ROOTS,
  "ds-encryption-rsa": ["ds-encryption-rsa"],
  "ds-encryption-ec": ["ds-encryption-ec"],
};

const WITHOUT: Partial<Record<SetName, string>> = {
  "private/emv": "EMV's app cases cannot be played",
  "private/foreign": "An ACS cannot be tested with a client certificate of another CA",
};

/** Hands out the public certificates, and a client certificate with its key. No route reads a CA's key. */
export function certificates({ pki, settings, logger }: Simulator): FastifyPluginAsync {
  return async (app) => {
    for (const [set, problem] of pki.gaps) {
      logger.warn(`${problem} ${WITHOUT[set]} until a start finds the folder writable.`);
    }
    for (const [file, names] of Object.entries(PEM_FILES)) {
      app.get(`/certs/${file}.pem`, (_request, reply) =>
        reply.type(PEM_CONTENT_TYPE).send(names.map((name) => pki.credential(name).certificate).join("")),
      );
    }
    for (const [file, names] of Object.entries(ROOTS)) {
      app.get(`/certs/${file}.p12`, async (_request, reply) =>
        reply.type(PKCS12_CONTENT_TYPE).send(await pki.trustStore(names)),
      );
    }
    app.register(async (guarded) => {
      guard(guarded, settings);
      guarded.get("/certs/client.pem", (_request, reply) => reply.type(PEM_CONTENT_TYPE).send(pki.clientPem()));
      guarded.get("/certs/client.p12", async (_request, reply) =>
        reply.type(PKCS12_CONTENT_TYPE).send(await pki.clientPkcs12()),
      );
    });
  };
}
