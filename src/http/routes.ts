import { Readable } from "node:stream";
import type { FastifyInstance, FastifyPluginCallback, FastifyReply, FastifyRequest } from "fastify";
import { UserError } from "../common/user-error.js";
import { LogFailure } from "../log/connection.js";
import { DEFAULT_RUN } from "../log/model.js";
import type { HttpResponse, ProtocolId } from "../protocol/protocol.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { readBody } from "./body.js";
import type { Call, Response } from "./call.js";
import type { Simulator } from "./simulator.js";

declare module "fastify" {
  interface FastifyContextConfig {
    readsItsBody?: boolean;
  }
}

export interface ProtocolRoute {
  path: string;
  /** Whether more may follow the path. It becomes the call's `tail`. */
  hasTail: boolean;
  /** A server gets the protocol's own error where a browser gets a page. */
  caller: "server" | "browser";
  /** Whether a request with another method than POST is served too, so that it can be judged. */
  takesAnyMethod?: boolean;
  /** Whether that includes OPTIONS and TRACE. */
  takesRareMethods?: boolean;
  serve(simulator: Simulator, call: Call): Promise<Response>;
}

type Shape = { Params: { "*"?: string } };
type Request = FastifyRequest<Shape> & { sentContentType?: string };

async function respond(simulator: Simulator, route: ProtocolRoute, call: Call): Promise<Response> {
  try {
    return await route.serve(simulator, call);
  } catch (cause) {
    if (cause instanceof LogFailure || !(cause instanceof UserError)) simulator.log.noteLost(call.run);
    if (!(cause instanceof UserError && route.caller === "server")) throw cause;
    return PROTOCOLS[call.protocol].errorAnswer(call.body, cause.message);
  }
}

function send(reply: FastifyReply, { status, headers, body, chunks }: HttpResponse): FastifyReply {
  reply.code(status).headers(headers);
  if (!chunks) return reply.send(body);
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  return reply.header("content-length", length).send(Readable.from(chunks));
}

function refuseMethod({ method }: FastifyRequest, reply: FastifyReply): never {
  reply.header("allow", "POST");
  throw new UserError(`This is a 3-D Secure endpoint. It takes POST, and this request is a ${method}.`, 405);
}

function addRoute(app: FastifyInstance, simulator: Simulator, protocol: ProtocolId, route: ProtocolRoute): void {
  const handler = async (request: Request, reply: FastifyReply): Promise<FastifyReply> => {
    const { raw, originalUrl: url, sentContentType: contentType } = request;
    const { earliestAt, at } = simulator.clock.sightConnecting();
    const { body, refusal } = await readBody(raw);
    const tail = request.params["*"]?.replace(/\/$/, "") ?? "";
    const response = await respond(simulator, route, {
      protocol,
      at,
      earliestAt,
      raw,
      url,
      contentType,
      body,
      refusal,
      tail,
      run: DEFAULT_RUN,
    });
    if (typeof response !== "string") return send(reply, response);
    if (response === "reset") simulator.connections.reset(raw.socket);
    else raw.socket.destroy();
    return reply.hijack();
  };
  for (const url of [route.path, `${route.path}/${route.hasTail ? "*" : ""}`]) {
    app.post<Shape>(url, { config: { readsItsBody: true } }, handler);
    app.route<Shape>({
      method: ["GET", "PUT", "PATCH", "DELETE", ...(route.takesRareMethods ? (["OPTIONS", "TRACE"] as const) : [])],
      url,
      config: { readsItsBody: route.takesAnyMethod },
      handler: route.takesAnyMethod ? handler : refuseMethod,
    });
  }
}

/** A Fastify plugin for one role. Its routes get the raw bytes, whatever the Content-Type says. */
export function protocolPlugin(
  simulator: Simulator,
  protocol: ProtocolId,
  routes: ProtocolRoute[],
): FastifyPluginCallback {
  return (app, _options, done) => {
    app.decorateRequest("sentContentType", undefined);
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", (_request, _body, leaveUnread) => leaveUnread(null));
    // Fastify would answer 415 to a malformed Content-Type, and nothing would be logged.
    app.addHook("onRequest", (request, _reply, next) => {
      (request as Request).sentContentType = request.raw.headers["content-type"];
      request.raw.headers["content-type"] = undefined;
      next();
    });
    for (const route of routes) addRoute(app, simulator, protocol, route);
    done();
  };
}
