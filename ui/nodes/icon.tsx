import type { JSX } from "preact";
import type { Picture } from "../../host/wire/drawn.ts";

/** A plugin's icon. It is only ever an image or a mask, where an SVG can run nothing. */
export function Icon(
  { picture, label }: { picture?: Picture; label?: string },
): JSX.Element | null {
  if (!picture) return null;
  const { path, mono, width, height, tone, fault } = picture;
  const size = {
    width: width && `${width}px`,
    height: height && `${height}px`,
  };
  const title = fault ?? label;
  if (!mono) {
    return (
      <img
        class="icon"
        src={path}
        alt={title ?? ""}
        title={title}
        style={size}
      />
    );
  }
  const style = { ...size, maskImage: `url("${path}")` };
  return title
    ? (
      <span
        class="icon mask"
        data-tone={tone}
        style={style}
        role="img"
        aria-label={title}
        title={title}
      />
    )
    : <span class="icon mask" data-tone={tone} style={style} />;
}
