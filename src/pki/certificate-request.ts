import * as z from "zod";
import { hostList, section } from "../common/input.js";
import type { CertificateName, Purpose } from "./hierarchy.js";

export interface AllowedKeys {
  leastRsaBits: number;
  curves: string[];
}

const TLS_CURVES = ["P-256", "P-384"];

/** The certificates that an ACS under test may ask for. EMV demands 2048 bits, but many an ACS of 1.0.2 has 1024. */
export const ACS_CERTIFICATES = {
  server: { usage: "server", issuer: "tls-ca", leastRsaBits: 1024, curves: TLS_CURVES },
  signing: { usage: "signing", issuer: "intermediate", leastRsaBits: 1024, curves: [] },
  client: { usage: "client", issuer: "tls-ca", leastRsaBits: 2048, curves: TLS_CURVES },
  "sdk-signing": { usage: "signing", issuer: "ds-root", leastRsaBits: 2048, curves: ["P-256"] },
} satisfies Record<string, AllowedKeys & { usage: Purpose; issuer: CertificateName }>;

export type AcsCertificate = keyof typeof ACS_CERTIFICATES;

/** What an issuer gives to have the simulator certify its ACS. */
export const certificateRequestSchema = section({
  purpose: z
    .enum(Object.keys(ACS_CERTIFICATES) as AcsCertificate[])
    .describe("signing is for a PARes, client for an RReq, and sdk-signing for acsSignedContent"),
  hosts: hostList.default([]).describe("The names that a server certificate covers"),
  csr: z.string().optional().describe("PEM. Without it a key is made, and comes with the certificate"),
}).refine(({ purpose, hosts }) => purpose !== "server" || hosts.length > 0, {
  path: ["hosts"],
  message: "a server certificate needs at least one.",
});
