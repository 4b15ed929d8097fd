import * as z from "zod";
import { hostList, section } from "../common/input.js";

/** What an issuer gives to have the simulator certify its ACS. */
export const certificateRequestSchema = section({
  purpose: z.enum(["server", "signing"]),
  hosts: hostList.default([]).describe("The names that a server certificate covers"),
  csr: z.string().optional().describe("PEM. Without it a key is made, and comes with the certificate"),
}).refine(({ purpose, hosts }) => purpose === "signing" || hosts.length > 0, {
  path: ["hosts"],
  message: "a server certificate needs at least one.",
});
