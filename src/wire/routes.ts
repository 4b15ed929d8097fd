import type { FastifyInstance, FastifyPluginCallback, FastifyReply, FastifyRequest } from "fastify";
import { DEFAULT_RUN } from "../log/model.js";
import { decodeText } from "../protocol/charset.js";
import { writeError } from "../protocol/errors.js";
import type { Simulator } from "../simulator.js";
import { UserError } from "../user-error.js";
import { readBody } from "./body.js";
import { type Answer, type Call, type Response, xmlAnswer } from "./call.js";
import { afterThisTurn } from "./turn.js";

export interface ProtocolRoute {
  path: string;
  /** Whether more may follow the path. It becomes the call's `tail`. */
  hasTail: boolean;
  /** Whether the caller is a server, which gets an Error where a browser gets a page. */
  speaksXml: boolean;
  serve(simulator: Simulator, call: Call): Promise<Response>;
}

type Shape = { Params: { "*"?: string } };
type Request = FastifyRequest<Shape> & { sentContentType?: string };

async function respond(simulator: Simulator, route: ProtocolRoute, call: Call): Promise<Response> {
  try {
    return await route.serve(simulator, call);
  } catch (cause) {
    if (!(cause instanceof UserError)) simulator.log.noteLost(call.run);
    if (!(cause instanceof UserError && route.speaksXml)) throw cause;
    return xmlAnswer(
      "Error",
      writeError({ xml: decodeText(call.body), findings: [] }, { code: 98, detail: cause.message }),
    );
  }
}

function send(reply: FastifyReply, { status, headers, body }: Answer): FastifyReply {
  return reply.code(status).headers(headers).send(body);
}

function addRoute(app: FastifyInstance, simulator: Simulator, route: ProtocolRoute): void {
  const handler = async (request: Request, reply: FastifyReply): Promise<FastifyReply> => {
    const { raw, originalUrl: url, sentContentType: contentType } = request;
    const at = Date.now();
    const { body, refusal } = await readBody(raw);
    await afterThisTurn();
    const tail = request.params["*"]?.replace(/\/$/, "") ?? "";
    const response = await respond(simulator, route, {
      at,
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
    app.post<Shape>(url, handler);
    app.route({
      method: ["GET", "PUT", "PATCH", "DELETE"],
      url,
      handler: ({ method }, reply) => {
        reply.header("allow", "POST");
        throw new UserError(`This is a 3-D Secure endpoint. It takes POST, and this request is a ${method}.`, 405);
      },
    });
  }
}

/** A Fastify plugin for one role. Its routes get the raw bytes, whatever the Content-Type says. */
export function protocolPlugin(simulator: Simulator, routes: ProtocolRoute[]): FastifyPluginCallback {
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
    for (const route of routes) addRoute(app, simulator, route);
    done();
  };
}
