import type { JSX } from "preact";
import { encode } from "uqr";

/** Drawn as SVG nodes, since the content security policy bars `data:` images. Cameras want dark on light. */
export function QrCode(
  { text, label }: { text: string; label: string },
): JSX.Element {
  const { data, size } = encode(text, { border: 4, ecc: "M" });
  const squares = data.flatMap((row, y) =>
    row.flatMap((isDark, x) => isDark ? `M${x} ${y}h1v1h-1z` : [])
  );
  return (
    <svg
      class="qr-code"
      role="img"
      aria-label={label}
      viewBox={`0 0 ${size} ${size}`}
      shape-rendering="crispEdges"
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={squares.join("")} fill="#000" />
    </svg>
  );
}
