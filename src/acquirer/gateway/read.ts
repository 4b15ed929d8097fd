import { decodeText } from "../../common/text.js";
import type { Content } from "../../protocol/protocol.js";
import { type Field, type Format, requireWithinLimits, Unreadable } from "./fields.js";
import { readForm, readJson, readMultipart, readXml } from "./formats.js";

const MOST_INNER_DOCUMENTS = 8;
const READERS = { JSON: readJson, XML: readXml, form: readForm };

/** By the text itself: clients often leave the Content-Type at their library's default. */
const formatOf = (text: string): Format => (/^[{[]/.test(text) ? "JSON" : text.startsWith("<") ? "XML" : "form");

/** Some gateways take a whole document as one value, as in `xml=<Payment>…`. */
async function withInnerDocuments(fields: Field[]): Promise<Field[]> {
  const documents = fields.filter(({ value }) => formatOf(value) !== "form").slice(0, MOST_INNER_DOCUMENTS);
  const all = [...fields];
  for (const { path, value, item } of documents) {
    try {
      const inner = await READERS[formatOf(value)](value);
      all.push(...inner.map((field) => ({ ...field, item, path: [...path, ...field.path] })));
    } catch (cause) {
      // It was plain text after all.
      if (!(cause instanceof Unreadable)) throw cause;
    }
    requireWithinLimits(all.length, 0);
  }
  return all;
}

/** Every value of a gateway call, or else it throws `Unreadable`. */
export async function readFields({ body, contentType = "" }: Content): Promise<{ format: Format; fields: Field[] }> {
  const text = decodeText(body).trim();
  const isMultipart = /^multipart\/form-data/i.test(contentType);
  const format = isMultipart ? "form" : formatOf(text);
  const fields = await (isMultipart ? readMultipart(body, contentType) : READERS[format](text));
  return { format, fields: await withInnerDocuments(fields.map((field) => ({ ...field, value: field.value.trim() }))) };
}
