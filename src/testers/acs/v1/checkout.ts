import { HTML_CONTENT_TYPE } from "../../../common/views.js";
import type { ProtocolRoute } from "../../../http/routes.js";

export const CHECKOUT_PATH = "/PIT/Checkout";
export const ACS_FRAME = { name: "acs", width: 390, height: 400 };

const { name, width, height } = ACS_FRAME;
const PAGE = `<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Checkout</title><body style="margin:0">
<iframe name="${name}" title="The issuer's page" width="${width}" height="${height}" style="display:block;border:0"></iframe>`;

/** A merchant's page with an empty frame. It has TermUrl's origin, as an ACS that names who may frame it expects. */
export const CHECKOUT_ROUTE: ProtocolRoute = {
  path: CHECKOUT_PATH,
  hasTail: false,
  caller: "browser",
  takesAnyMethod: true,
  serve: async () => ({ name: "Page", status: 200, headers: { "content-type": HTML_CONTENT_TYPE }, body: PAGE }),
};
