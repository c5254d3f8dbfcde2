/** The environment in which Deno holds little memory. */
export const LEAN_RUNTIME = {
  // A small young generation saves tens of MB in each busy process, and costs a tenth more CPU.
  DENO_V8_FLAGS: "--max-semi-space-size=2",
  // See trimmer.ts in the broker.
  DENO_USR2_MEMORY_TRIM: "1",
  // Otherwise each of the runtime's threads keeps a heap of its own, and large blocks are never given back.
  MALLOC_ARENA_MAX: "1",
  MALLOC_MMAP_THRESHOLD_: "1048576",
} as const;
