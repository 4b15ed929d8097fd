/** The cards of one length from `begin` to `end`, both included. */
export interface CardRange {
  begin: string;
  end: string;
}

export const widthOf = ({ begin, end }: CardRange): bigint => BigInt(end) - BigInt(begin);

export const isInRange = ({ begin, end }: CardRange, card: string): boolean =>
  card.length === begin.length && begin <= card && card <= end && /^\d+$/.test(card);
