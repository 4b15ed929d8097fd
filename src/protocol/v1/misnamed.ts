// An element that is unknown beside one that is missing is usually the same one, misspelt or misplaced.
import { type Finding, shorten, warning } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { didYouMean, nearest } from "../../common/nearest.js";
import type { Field } from "./fields.js";
import type { XmlElement } from "./xml/read.js";

/** `absent` are the known names that the parent lacks: to rename it to another would repeat that. */
export function unknownElement(name: string, path: string, known: string[], absent: string[]): Finding {
  const suggestion = nearest(name, known);
  const isFree = suggestion !== undefined && absent.includes(suggestion);
  return warning("element.unknown", path, {
    message: `<${name}> is not defined here.${isFree ? didYouMean(name, known) : ""}`,
    actual: `<${name}>`,
    expected: known.join(", "),
    fix: isFree
      ? `Rename it to ${suggestion}.`
      : `Remove it${known.includes("Extension") ? ", or carry the data in an Extension" : ""}.`,
  });
}

const unknownIn = (parent: XmlElement, known: string[]): XmlElement[] =>
  parent.children.filter((child) => !known.includes(child.name)).slice(0, LIMITS.findingsPerMessage);

/** Of the unknown elements that resemble `name`, the closest. Only one of them can take the name. */
function misspellingOf(name: string, unknown: XmlElement[], known: string[]): string | undefined {
  const names = unknown.map((element) => element.name);
  return nearest(
    name,
    names.filter((each) => nearest(each, known) === name),
  );
}

/** The known names that `unknownName` could take with no element repeated. */
export function namesFreeFor(unknownName: string, parent: XmlElement, fields: Field[]): string[] {
  const known = fields.map(({ name }) => name);
  const meant = fields.find(({ name }) => name === nearest(unknownName, known));
  if (!meant) return [];
  const { name, occurs } = meant;
  if (occurs === "many") return [name];
  if (parent.children.some((child) => child.name === name)) return [];
  return misspellingOf(name, unknownIn(parent, known), known) === unknownName ? [name] : [];
}

export function adviseOnMissing(parent: XmlElement, { name }: Field, known: string[]): string | undefined {
  const unknown = unknownIn(parent, known);
  const misspelt = misspellingOf(name, unknown, known);
  if (misspelt) return `Rename ${shorten(misspelt)} to ${name}.`;
  if (Object.hasOwn(parent.attributes, name)) return `Send ${name} as an element, not as an attribute.`;
  const holder = unknown.find((element) => element.children.some((child) => child.name === name));
  return holder && `Move ${name} out of ${shorten(holder.name)}, directly into ${parent.name}.`;
}
