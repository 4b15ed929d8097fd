/** An ECI alone does not name its scheme, so each meaning does. */
export const ECI_MEANINGS: Record<string, string> = {
  "00": "Not authenticated, at Mastercard",
  "01": "An attempt, at Mastercard",
  "02": "Authenticated, at Mastercard",
  "04": "Data only, at Mastercard",
  "05": "Authenticated, at Visa and most other schemes",
  "06": "An attempt, at Visa and most other schemes; an exemption, at Mastercard",
  "07": "Not authenticated, at Visa and most other schemes; an authenticated recurring payment, at Mastercard",
  N0: "A non-payment that was not authenticated, at Mastercard",
  N2: "An authenticated non-payment, at Mastercard",
};
