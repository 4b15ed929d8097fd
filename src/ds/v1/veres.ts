import type { Response } from "../../http/call.js";
import { writeError } from "../../protocol/v1/errors.js";
import { xmlAnswer } from "../../protocol/v1/http.js";
import type { Message } from "../../protocol/v1/message.js";
import { writeMessage } from "../../protocol/v1/write.js";
import type { XmlContent } from "../../protocol/v1/xml/write.js";
import { invitationFor } from "../../purchase/v1/acs-url.js";
import type { DsFault } from "../../scenarios/v1/faults.js";
import type { Scenario } from "../../scenarios/v1/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { addKey } from "../../verdict/attempt.js";
import { UNAVAILABLE } from "../unavailable.js";

interface Draft {
  id: string;
  content: XmlContent;
  attempt: Attempt;
}

const write = ({ id, content }: Pick<Draft, "id" | "content">): string => writeMessage("VERes", id, content);
const plain = (draft: Pick<Draft, "id" | "content">): Response => xmlAnswer("VERes", write(draft));

function withExtension(critical: boolean): (draft: Draft) => Response {
  const Extension = {
    "@id": "pit.simulator.unknown",
    "@critical": String(critical),
    note: "No MPI knows this extension.",
  };
  return ({ id, content }) => plain({ id, content: { ...content, Extension } });
}

const FAULTS: Record<DsFault, (draft: Draft) => Response> = {
  silent: () => "drop",
  reset: () => "reset",
  "http-503": () => UNAVAILABLE,
  // The url stays readable, so that an MPI which picks fields out of the text gives itself away.
  malformed: (draft) => xmlAnswer("VERes", write(draft).replace("</CH>", "")),
  "other-message-id": ({ content, attempt }) => {
    // The MPI's Error may well come under this id.
    const id = `other-${attempt.id}`;
    addKey(attempt, "messageId", id);
    return plain({ id, content });
  },
  "no-url": ({ id, content }) => plain({ id, content: { ...content, url: undefined } }),
  "critical-extension": withExtension(true),
  "harmless-extension": withExtension(false),
};

/** What a scenario has the DS do with a valid VEReq. */
export function veresFor(scenario: Scenario, vereq: Message, attempt: Attempt, baseUrl: string): Response {
  const { enrolled = "Y", error, errorDetail = "The scenario asks for this Error.", fault } = scenario.ds ?? {};
  if (error)
    return xmlAnswer(
      "Error",
      writeError({ message: vereq, xml: "", findings: [] }, { code: error, detail: errorDetail }),
    );
  const content = enrolled === "Y" ? invitationFor(scenario, attempt.id, baseUrl) : { CH: { enrolled } };
  return (fault ? FAULTS[fault] : plain)({ id: vereq.id, content: { version: vereq.version, ...content }, attempt });
}
