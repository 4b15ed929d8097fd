const UUID = "[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}";
const [WHOLE, ANYWHERE] = [new RegExp(`^${UUID}$`, "i"), new RegExp(UUID, "gi")];

export const isUuid = (text: string): boolean => WHOLE.test(text);

/** Each UUID that stands in the text, in lower case. */
export const findUuids = (text: string): string[] => (text.match(ANYWHERE) ?? []).map((id) => id.toLowerCase());
