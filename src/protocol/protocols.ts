import type { Protocols } from "./protocol.js";
import { V1 } from "./v1/protocol.js";
import { V2 } from "./v2/protocol.js";

export const PROTOCOLS: Protocols = { v1: V1, v2: V2 };

/** Every search key's label, by its name. */
export const KEYS: Record<string, string> = { ...V1.keys, ...V2.keys };
