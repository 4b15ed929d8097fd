export const IS_QUICK = process.argv.includes("--quick");

const FULL = {
  rounds: 5,
  roundSeconds: 2,
  /** Node compiles the simulator's hot paths over the first few thousand requests. */
  warmUpSeconds: 4,
  warmUpPurchases: 2000,
  /** Java needs about this much load to compile its hot paths. */
  javaWarmUpSeconds: 80,
  purchasesPerRound: 1500,
  challengesPerRound: 1000,
  waitingRequests: 1000,
  smallLog: 20_000,
  requestsPerPage: 31,
  starts: 7,
};

/** Enough to show that each row works, and too little to measure by. */
const QUICK = {
  rounds: 1,
  roundSeconds: 1,
  warmUpSeconds: 1,
  warmUpPurchases: 50,
  javaWarmUpSeconds: 2,
  purchasesPerRound: 200,
  challengesPerRound: 100,
  waitingRequests: 100,
  smallLog: 200,
  requestsPerPage: 3,
  starts: 1,
};

export const SIZES = IS_QUICK ? QUICK : FULL;
export const CONNECTIONS = 32;
