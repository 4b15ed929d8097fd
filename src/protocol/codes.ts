/** A coded field of a message, with what its value means. */
export interface ExplainedCode {
  /** As a finding names it. */
  field: string;
  value: string;
  meaning: string;
}

/** For each field, the meaning of each code. */
export type Meanings = Record<string, Record<string, string>>;

export function meaningIn(meanings: Meanings, field: string, value: string): string | undefined {
  const codes = Object.hasOwn(meanings, field) ? meanings[field] : undefined;
  return codes && Object.hasOwn(codes, value) ? codes[value]?.replace(/\.$/, "") : undefined;
}
