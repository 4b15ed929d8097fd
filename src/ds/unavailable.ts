import { HTML_CONTENT_TYPE } from "../common/views.js";
import type { HttpResponse } from "../protocol/protocol.js";

/** What a proxy in front of a Directory Server answers when that is down. */
export const UNAVAILABLE: HttpResponse = {
  name: "HTML page",
  status: 503,
  headers: { "content-type": HTML_CONTENT_TYPE },
  body: "<!DOCTYPE html><html><head><title>503</title></head><body><h1>Service Unavailable</h1></body></html>",
};
