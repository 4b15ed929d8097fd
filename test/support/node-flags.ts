/**
 * Few of the tests' processes live long enough to repay V8's optimizing compilers. Waiting for hotter code saves a fifth
 * of a worker's CPU time, and leaving fetch's WebAssembly alone saves 0.15 s a process. Later Nodes refuse the first flag.
 */
export const NODE_FLAGS = process.versions.node.startsWith("20.")
  ? ["--interrupt-budget=2000000", "--liftoff-only"]
  : [];
