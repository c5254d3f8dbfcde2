// JSON that keeps 64-bit integers whole: a bigint is written as a plain number, and read back as one.

const MAY_HOLD_BIG_INTEGER = /[:[,]\s*-?\d{16}/;
const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

export function encodeJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, null, indent);
  } catch {
    // A replacer makes every value slower, so it is used only once a bigint has turned up.
    const replacer = (_: string, part: unknown): unknown =>
      typeof part === "bigint" ? rawJSON(String(part)) : part;
    return JSON.stringify(value, replacer, indent);
  }
}

function reviveBigInteger(
  _: string,
  value: unknown,
  context?: { source?: string },
): unknown {
  const lossy = typeof value === "number" && !Number.isSafeInteger(value);
  return lossy && /^-?\d+$/.test(context?.source ?? "")
    ? BigInt(context?.source ?? 0)
    : value;
}

export function decodeJson(text: string): unknown {
  return JSON.parse(
    text,
    MAY_HOLD_BIG_INTEGER.test(text) ? reviveBigInteger : undefined,
  );
}
