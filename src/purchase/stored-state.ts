import * as z from "zod";
import { UserError } from "../common/user-error.js";
import type { Attempt } from "../verdict/attempt.js";

export const sighting = z.object({ at: z.number(), earliestAt: z.number() });

/** What was authenticated. An earlier release did not keep it. */
export const storedMoney = z.object({ amount: z.number(), exponent: z.number(), currency: z.string() }).optional();

/** For an object that only the simulator's own code has built, and whose fields are read leniently. */
export const anyObject = <Shape>(): z.ZodType<Shape> =>
  z.custom<Shape>((value) => typeof value === "object" && value !== null);

/** Whether the attempt's state is of this kind. One that claims to be, but lacks what its phase needs, is refused. */
export function hasState(attempt: Attempt | undefined, kind: string, schema: z.ZodType): boolean {
  if (!attempt || (attempt.state as { kind?: string } | null)?.kind !== kind) return false;
  const [issue] = schema.safeParse(attempt.state).error?.issues ?? [];
  if (!issue) return true;
  throw new UserError(`The attempt ${attempt.id} is damaged in the test log, at state.${issue.path.join(".")}.`, 503);
}
