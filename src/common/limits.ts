/** Every bound on what a caller can make the simulator hold. docs/security.md states them. */
export const LIMITS = {
  bodyBytes: 1024 * 1024,
  inflatedBytes: 1024 * 1024,
  /** Of a body that was refused, only this much is logged. */
  refusedBodyKeptBytes: 4096,
  bodySeconds: 10,
  nesting: 64,
  elements: 20_000,
  /** Tags and attributes in a message whose signature is checked. The time for that grows with their square. */
  signedMarkup: 2000,
  findingsPerMessage: 50,
  findingsPerAttempt: 200,
  exchangesPerAttempt: 200,
  /** Entries of the gateway's ledger. */
  paymentsPerAttempt: 100,
  /** Items of an array that is sent to the gateway. */
  paymentsPerCall: 100,
  screenshotsPerAttempt: 12,
  screenshotBytesPerReport: 20_000_000,
  scenariosPerFile: 1000,
  /** Keys and values that the aliases of one YAML file may copy. */
  aliasedValues: 200_000,
  silentConnections: 2000,
  silentSeconds: 30,
  /** Requests that a scenario keeps waiting on purpose. */
  heldRequests: 5000,
  /** For an answer to a call that the simulator makes. */
  answerSeconds: 10,
  /** Of an app's encrypted CReq. The longest that the field rules allow is shorter. */
  creqCharacters: 128 * 1024,
  /** Texts within one input that the inspector looks at, and how many of those it decodes as 1.0.2. */
  inspectedParts: 200_000,
  decodedParts: 20_000,
} as const;
