// The program behind `commands.approve` in the built-in profile. Its argument is the URL and the CA, as base64url of JSON.
import { CHOSEN } from "../../../http/allowed-hosts.js";
import { FORM_HEADERS, send } from "../../../http/client.js";

const { url, tls } = JSON.parse(Buffer.from(process.argv[2] ?? "", "base64url").toString());
const { PIT_CARD: card = "", PIT_DECISION: decision = "" } = process.env;
const body = new URLSearchParams({ card, decision }).toString();
const answer = await send(url, CHOSEN, { headers: FORM_HEADERS, body, tls });
process.stdout.write(answer.body);
process.exitCode = answer.status === 200 ? 0 : 1;
