import type { FastifyReply } from "fastify";
import { UserError } from "../common/user-error.js";
import { HTML_CONTENT_TYPE, render } from "../common/views.js";
import { basePathOf, baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";

const OWN_FILES_ONLY =
  "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'";

export const POLICIES = {
  usual: `${OWN_FILES_ONLY}; form-action 'self'; frame-src 'self'; frame-ancestors 'none'`,
  /** For a page that sends the browser to an ACS, which may be anywhere. */
  toAcs: `${OWN_FILES_ONLY}; frame-src http: https:; frame-ancestors 'none'`,
  /** For a page that shows in the ACS's frame. */
  framed: `${OWN_FILES_ONLY}; form-action 'none'`,
  /** For HTML from the log, which may be looked at and can do nothing. */
  picture: "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'",
};

export type WithId = { Params: { id: string } };

export function showPage(
  { settings, handshakes }: Simulator,
  reply: FastifyReply,
  template: string,
  data: object,
  policy: string = POLICIES.usual,
): FastifyReply {
  const addresses = { base: basePathOf(settings), baseUrl: baseUrlOf(settings, reply.request.raw) };
  return reply
    .type(HTML_CONTENT_TYPE)
    .header("content-security-policy", policy)
    .send(render(template, { ...addresses, handshakes: handshakes.recent(), ...data }));
}

export function redirect({ settings }: Simulator, reply: FastifyReply, path: string): FastifyReply {
  return reply.redirect(basePathOf(settings) + path, 303);
}

/** The fields of a form or a query that are not blank. Of a repeated one, the last counts. */
export function filledIn(fields: unknown): Record<string, string> {
  const entries = Object.entries(fields ?? {}).map(([name, value]) => [name, [value].flat().at(-1)]);
  return Object.fromEntries(entries.filter(([, value]) => typeof value === "string" && value.trim() !== ""));
}

/** So that a refused form can be shown again with what was typed, and the reason. */
export async function orRetry(
  reply: FastifyReply,
  work: () => Promise<FastifyReply>,
  showAgain: (problem: string) => FastifyReply | Promise<FastifyReply>,
): Promise<FastifyReply> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof UserError) || cause.statusCode >= 500) throw cause;
    reply.code(cause.statusCode);
    return showAgain(cause.message);
  }
}
