import type { HttpMessage } from "../../../protocol/protocol.js";
import type { Fields } from "../../../protocol/v2/message.js";

/** The fields of an EMV message in the log. Any other message has none. */
export function fieldsOf({ decoded, body }: HttpMessage): Fields {
  try {
    return { ...JSON.parse((decoded ?? body.toString()).trim()) };
  } catch {
    return {};
  }
}
