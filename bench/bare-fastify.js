// The ceiling: it takes the body and sends a fixed answer.
import Fastify from "fastify";
import { veres } from "./messages.js";

const ANSWER = veres("bench");
const app = Fastify();
app.addContentTypeParser("application/xml", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
app.get("/", () => "ok");
app.post("/PIT/DS/:run", (_request, reply) => reply.type("application/xml").send(ANSWER));
await app.listen({ host: "127.0.0.1", port: Number(process.argv[2]) });
