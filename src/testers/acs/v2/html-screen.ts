// Reads an app's HTML screen as an SDK's web view would, without a browser.

import { undoEntities } from "../../../common/escapes.js";
import type { Finding } from "../../../common/finding.js";
import { error, NOTHING } from "../../../common/finding.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { textOf } from "../../../protocol/v2/message.js";

type Tag = { name: string; attributes: Record<string, string> };

const FIELD = "acsHTML";
const SUBMIT_URL = /^https:\/\/emv3ds\/challenge\/?(\?|$)/i;
/** The lookahead keeps a long name from being tried again at each shorter length. */
const TAG = /<([a-z][a-z\d]*)(?![a-z\d])((?:"[^"]*"|'[^']*'|[^"'<>]){0,2000})>/gi;
const ATTRIBUTE = /([^\s"'=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;
const TYPED = ["text", "password", "tel", "number"];

const htmlOf = (screen: Fields): string => Buffer.from(textOf(screen, FIELD) ?? "", "base64url").toString();

function tagsOf(screen: Fields): Tag[] {
  const html = htmlOf(screen).replace(/<!--.*?(-->|$)|(<script\b[^<>]*>).*?(<\/script|$)/gis, "$2");
  return Array.from(html.matchAll(TAG), ([, name = "", rest = ""]) => {
    const pairs = Array.from(rest.matchAll(ATTRIBUTE), ([, key = "", ...values]) => [
      key.toLowerCase(),
      undoEntities(values.find((value) => value !== undefined) ?? ""),
    ]);
    return { name: name.toLowerCase(), attributes: Object.fromEntries(pairs) };
  });
}

const typeOf = ({ name, attributes }: Tag): string =>
  name === "input" || name === "button"
    ? (attributes.type ?? (name === "input" ? "text" : "submit")).toLowerCase()
    : "";
const isTyped = (tag: Tag): boolean => TYPED.includes(typeOf(tag));

/** The form that answers the screen, and its controls. A screen may have further forms, as for a resend. */
function mainFormOf(screen: Fields): Tag[] {
  const forms: Tag[][] = [];
  for (const tag of tagsOf(screen)) {
    if (tag.name === "form") forms.push([]);
    forms.at(-1)?.push(tag);
  }
  const toSdk = forms.filter(([form]) => SUBMIT_URL.test(form?.attributes.action ?? ""));
  return forms.find((form) => form.some(isTyped)) ?? toSdk[0] ?? forms[0] ?? [];
}

export const asksForText = (screen: Fields): boolean => mainFormOf(screen).some(isTyped);

/** The query string of the form, with `code` in its text field, a choice made, and its first button pressed. */
export function submitHtml(screen: Fields, code: string, choice: string | undefined): string {
  const controls = mainFormOf(screen);
  const radios = controls.filter((tag) => typeOf(tag) === "radio");
  const chosen =
    radios.find(({ attributes }) => attributes.value === choice) ??
    radios.find(({ attributes }) => "checked" in attributes) ??
    radios[0];
  const pressed = controls.find((tag) => typeOf(tag) === "submit");
  const isSent = (tag: Tag): boolean =>
    isTyped(tag) ||
    typeOf(tag) === "hidden" ||
    tag === chosen ||
    tag === pressed ||
    (typeOf(tag) === "checkbox" && "checked" in tag.attributes);
  const pairs = controls.filter(isSent).flatMap((tag) => {
    const { name, value = "checked" in tag.attributes ? "on" : "" } = tag.attributes;
    return name ? [[name, isTyped(tag) ? code : value]] : [];
  });
  return new URLSearchParams(pairs).toString();
}

function outsideReferenceIn(screen: Fields): string | undefined {
  const loaded = tagsOf(screen).flatMap(({ name, attributes: { src, srcset, poster, data, href } }) => [
    ...[src, srcset, poster, data],
    name === "link" ? href : undefined,
  ]);
  const inStyles = Array.from(
    htmlOf(screen).matchAll(/(?:\burl\(|@import\s*["'])\s*(?:["']|&quot;)?([^"')\s]*)/g),
    ([, url]) => url,
  );
  return [...loaded, ...inStyles].find((url) => url && !/^\s*(data:|#)/i.test(url));
}

export function checkHtml(screen: Fields): Finding[] {
  if (!textOf(screen, FIELD)) return [];
  const [outside, [form]] = [outsideReferenceIn(screen), mainFormOf(screen)];
  const { action = NOTHING, method = "get" } = form?.attributes ?? {};
  const findings: Finding[] = [];
  const add = (rule: string, message: string, actual: string, expected: string, fix: string): unknown =>
    findings.push(error(rule, FIELD, { message, actual, expected, fix }));
  if (outside)
    add(
      "html.outside",
      "The HTML needs something that the SDK will not load. [Req 160 to 163]",
      outside,
      "data: URLs only",
      "Embed each style and image.",
    );
  if (!SUBMIT_URL.test(action))
    add(
      "html.action",
      "The HTML has no form that goes to the SDK. [Req 164]",
      action,
      "HTTPS://EMV3DS/challenge",
      "Give the form that action.",
    );
  if (method.toLowerCase() !== "get")
    add(
      "html.method",
      "The SDK takes only a form's query string. [Req 393, 413]",
      method,
      "GET",
      'Give the form method="get".',
    );
  return findings;
}
