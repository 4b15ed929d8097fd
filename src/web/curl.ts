import { isUtf8 } from "node:buffer";
import { summarizeHttpMessage } from "../api/summary.js";
import type { Exchange } from "../log/model.js";

/** curl writes these itself, from the URL and the body. */
const OF_THE_CONNECTION = /^(host|content-length|transfer-encoding|connection|keep-alive|expect)$/i;
/** Linux takes no longer argument than 128 kB. */
const LONGEST_ARGUMENT = 100_000;

export const shellWord = (text: string): string =>
  /^[\w.,/:=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Where an exchange went. `baseUrl` is the simulator's, whose own URLs are logged as paths. */
export function wholeUrlOf({ url }: Exchange, baseUrl: string): string {
  if (URL.canParse(url)) return url;
  const { origin, pathname } = new URL(`${baseUrl}/`);
  // A proxy may or may not have stripped the base path.
  return url.startsWith(pathname) ? origin + url : `${baseUrl}/${url.replace(/^\//, "")}`;
}

/** A command for a POSIX shell that sends the request again, with the bytes that the log has. */
export function curlCommand(exchange: Exchange, baseUrl: string): string {
  const bytes = Buffer.from(exchange.request.body);
  const { headers } = summarizeHttpMessage(exchange.request);
  const lines = headers
    .filter(([name]) => !OF_THE_CONNECTION.test(name))
    .map(([name, value]) => (value ? `${name}: ${value}` : `${name};`));
  // Otherwise curl adds a type that the sender never gave.
  if (headers.length > 0 && !headers.some(([name]) => /^content-type$/i.test(name))) lines.push("Content-Type:");
  // A terminal changes or obeys control characters, CR among them.
  const isPlain = isUtf8(bytes) && bytes.length < LONGEST_ARGUMENT && !/(?!\n)[\p{Cc}\p{Cf}]/u.test(bytes.toString());
  const data = isPlain ? `--data-raw ${shellWord(bytes.toString())}` : "--data-binary @-";
  const command = [
    `curl --globoff -X ${shellWord(exchange.method)} ${shellWord(wholeUrlOf(exchange, baseUrl))}`,
    ...lines.map((line) => `-H ${shellWord(line)}`),
    ...(bytes.length > 0 ? [data] : []),
  ].join(" \\\n  ");
  return isPlain ? command : `printf %s ${shellWord(bytes.toString("base64"))} | base64 -d | ${command}`;
}
