// Other people's JSON, XML and forms, each read into the same flat list. Parsers load on first use, to keep the start fast.
import { LIMITS } from "../../common/limits.js";
import { type Field, MOST_PARTS, notWellFormed, partOf, pathOf, requireWithinLimits } from "./fields.js";

/** Unlike JSON.parse, this keeps a repeated key, and every digit of a card that is sent as a number. */
export async function readJson(text: string): Promise<Field[]> {
  const { visit } = await import("jsonc-parser");
  const fields: Field[] = [];
  // A long key is split once, however many values lie under it.
  const split = new Map<string | number, string[]>();
  const pathTo = (steps: (string | number)[]): string[] =>
    steps
      .slice(-MOST_PARTS)
      .flatMap((step) => split.get(step) ?? split.set(step, pathOf(String(step))).get(step) ?? [])
      .slice(-MOST_PARTS);
  let [count, depth] = [0, 0];
  const enter = (): void => requireWithinLimits(++count, ++depth);
  const leave = (): void => void depth--;
  visit(text, {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onLiteralValue(value, offset, length, _line, _column, path) {
      requireWithinLimits(++count, depth);
      if (value === null) return;
      const steps = path();
      const inArray = steps.findIndex((step) => typeof step === "number");
      fields.push({
        path: pathTo(steps),
        item:
          inArray < 0 ? undefined : { array: pathTo(steps.slice(0, inArray)).join("."), index: Number(steps[inArray]) },
        value: typeof value === "string" ? value : text.slice(offset, offset + length),
      });
    },
    onError(_code, _offset, _length, line, column) {
      throw notWellFormed(`its JSON breaks at line ${line + 1}, column ${column + 1}`);
    },
  });
  return fields;
}

type XmlNode = Record<string, XmlNode[]> & { "#text"?: string; ":@"?: Record<string, string> };

function fieldsIn(nodes: XmlNode[], path: string[], outer?: Field["item"]): Field[] {
  requireWithinLimits(0, path.length);
  // A CDATA section or a comment splits an element's text.
  const text = nodes.map((node) => node["#text"] ?? "").join("");
  const counts = new Map<string, number>();
  for (const name of nodes.flatMap(Object.keys)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const inner = nodes.flatMap(({ "#text": _, ":@": attributes = {}, ...element }, index) =>
    Object.entries(element).flatMap(([name, children]) => {
      const here = [...path, partOf(name)];
      // A repeated element is XML's array.
      const item = outer ?? (counts.get(name) === 1 ? undefined : { array: here.join("."), index });
      const own = Object.entries(attributes).map(([key, value]) => ({ path: [...here, partOf(key)], value, item }));
      return [...own, ...fieldsIn(children, here, item)];
    }),
  );
  // An empty element, such as <cancel/>, may be what tells the operation.
  return text || (inner.length === 0 && path.length > 0) ? [{ path, value: text, item: outer }, ...inner] : inner;
}

export async function readXml(text: string): Promise<Field[]> {
  const { XMLParser, XMLValidator } = await import("fast-xml-parser");
  if (/<!(DOCTYPE|ENTITY)/i.test(text)) throw notWellFormed("it declares entities or a DOCTYPE");
  requireWithinLimits((text.split(/<|=\s*["']/, 2 * LIMITS.elements + 2).length - 1) / 2, 0);
  const validity = XMLValidator.validate(text);
  if (validity !== true) throw notWellFormed(`its XML breaks at line ${validity.err.line}`);
  const parser = new XMLParser({
    preserveOrder: true,
    parseTagValue: false,
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    ignorePiTags: true,
    // Also the switch for &#43; and its like.
    htmlEntities: true,
    maxNestedTags: LIMITS.nesting,
  });
  let nodes: XmlNode[];
  try {
    nodes = parser.parse(text);
  } catch {
    throw notWellFormed(`its XML is not well-formed, or is nested over ${LIMITS.nesting} deep`);
  }
  return fieldsIn(nodes, []);
}

function fromEntries(entries: [string, unknown][]): Field[] {
  requireWithinLimits(entries.length, 0);
  return entries.flatMap(([name, value]) =>
    typeof value === "string" && value ? [{ path: pathOf(name), value }] : [],
  );
}

export function readForm(text: string): Field[] {
  if (/^"\s*(\\*"\s*)?[{[]/.test(text)) throw notWellFormed("it is JSON that was encoded twice");
  if (!text.includes("=")) throw notWellFormed(text ? "it is not JSON, a form or XML" : "it is empty");
  // Base64 reads as one long name, with its padding for a value.
  return fromEntries([...new URLSearchParams(text)].filter(([, value]) => value !== "="));
}

/** What PHP's curl sends when it is given an array. */
export async function readMultipart(body: Buffer, contentType: string): Promise<Field[]> {
  const parse = async (): Promise<FormData> =>
    new Response(new Uint8Array(body), { headers: { "content-type": contentType } }).formData();
  const form = await parse().catch(() => {
    throw notWellFormed("its multipart form is broken");
  });
  return fromEntries([...form]);
}
