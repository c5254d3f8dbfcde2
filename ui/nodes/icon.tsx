import { h, type JSX } from "preact";
import type { Picture } from "../../host/shared/messages/drawn.ts";

/** An icon. A plugin's own is only ever an image or a mask, where an SVG can run nothing. */
export function Icon(
  { picture, label }: { picture?: Picture; label?: string },
): JSX.Element | null {
  if (!picture) return null;
  const { path, mono, shapes, width, height, tone, fault } = picture;
  const size = {
    width: width && `${width}px`,
    height: height && `${height}px`,
  };
  const title = fault ?? label;
  if (shapes) {
    return (
      <svg
        class="icon drawn"
        viewBox="0 0 24 24"
        data-tone={tone}
        style={size}
        role={title ? "img" : undefined}
        aria-hidden={!title}
      >
        {title && <title>{title}</title>}
        {shapes.map(([tag, attributes]) => h(tag, attributes))}
      </svg>
    );
  }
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
