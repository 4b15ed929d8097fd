import type { ProtocolRoute } from "../../../http/routes.js";
import { serveApproval } from "./approval.js";
import { serveDs } from "./areq.js";
import { serveIssuerMethod } from "./method.js";
import { APPROVAL_PATH, AREQ_PATH, ISSUER_METHOD_PATH } from "./profile.js";

/** What the built-in ACS adds for a DS that calls it directly. Its challenges run on the EMV ACS's usual routes. */
export const ISSUER_ROUTES: ProtocolRoute[] = [
  { path: AREQ_PATH, hasTail: false, caller: "server", serve: serveDs },
  { path: ISSUER_METHOD_PATH, hasTail: false, caller: "browser", serve: serveIssuerMethod },
  { path: APPROVAL_PATH, hasTail: false, caller: "browser", serve: serveApproval },
];
