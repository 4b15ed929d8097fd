import type { FastifyPluginAsync, FastifyRequest } from "fastify";
import { serializerCompiler, type ZodTypeProvider } from "fastify-type-provider-zod";
import type * as z from "zod";
import { parseInput } from "../common/input.js";
import { decodeText } from "../common/text.js";
import { UserError } from "../common/user-error.js";
import type { Simulator } from "../http/simulator.js";
import { acsTestRoutes } from "./acs-tests.js";
import { attemptRoutes } from "./attempts.js";
import { emvAcsTestRoutes } from "./emv-acs-tests.js";
import { merchantTestRoutes } from "./merchant-tests.js";
import { describeApi } from "./openapi.js";
import { runRoutes } from "./runs.js";
import { scenarioRoutes } from "./scenarios.js";
import { toolRoutes } from "./tools.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** The route reads its body itself. */
    takesBytes?: boolean;
  }
}

/** JSON whatever the Content-Type says, so that a plain `curl -d` works. */
async function parseBody({ routeOptions }: FastifyRequest, body: Buffer): Promise<unknown> {
  if (routeOptions.config.takesBytes) return body;
  try {
    return JSON.parse(decodeText(body).trim() || "{}");
  } catch {
    throw new UserError("The body is not JSON.");
  }
}

export function api(simulator: Simulator): FastifyPluginAsync {
  return async (scope) => {
    const app = scope.withTypeProvider<ZodTypeProvider>();
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", { parseAs: "buffer" }, parseBody);
    app.setSerializerCompiler(serializerCompiler);
    app.setValidatorCompiler<z.ZodType>(({ schema, httpPart }) => (input) => {
      if (httpPart === "body" && Buffer.isBuffer(input)) return true;
      try {
        return { value: parseInput(schema, input ?? {}) };
      } catch (error) {
        return { error: error as Error };
      }
    });
    await describeApi(app, simulator.settings);
    for (const add of [
      runRoutes,
      attemptRoutes,
      scenarioRoutes,
      acsTestRoutes,
      emvAcsTestRoutes,
      merchantTestRoutes,
      toolRoutes,
    ])
      add(app, simulator);
  };
}
