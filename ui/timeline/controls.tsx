import { ChevronLeft, ChevronRight, ZoomIn, ZoomOut } from "lucide-preact";
import type { JSX } from "preact";
import type { DrawnTimeline } from "../../host/shared/messages/drawn.ts";
import { Segments } from "../nodes/segments.tsx";
import { Fault } from "../nodes/states.tsx";
import { t } from "../state/session.ts";
import { showRecent } from "./spans.ts";

const RECENT = ["hour", "day", "week", "month"];

interface ControlsProps extends Pick<DrawnTimeline, "span" | "links"> {
  readonly onShift: (share: number) => void;
  readonly onZoom: (factor: number) => void;
}

export function Controls(
  { span, links = [], onShift, onZoom }: ControlsProps,
): JSX.Element {
  const moves = [
    ["earlier", ChevronLeft, () => onShift(-0.5)],
    ["later", ChevronRight, () => onShift(0.5)],
    ["zoomOut", ZoomOut, () => onZoom(2)],
    ["zoomIn", ZoomIn, () => onZoom(0.5)],
  ] as const;
  return (
    <div class="controls">
      <Segments
        label={t("timeline.span")}
        options={RECENT.map((name) => ({ name, label: t(`timeline.${name}`) }))}
        chosen={span.name}
        onChoose={showRecent}
      />
      <div class="moves">
        {moves.map(([name, Picture, move]) => (
          <button
            key={name}
            type="button"
            class="button quiet"
            title={t(`timeline.${name}`)}
            aria-label={t(`timeline.${name}`)}
            onClick={move}
          >
            <Picture class="icon" aria-hidden />
          </button>
        ))}
      </div>
      {links.map(({ label, path, fault }) =>
        fault
          ? <Fault key={label} reason={fault} />
          : <a key={label} class="button" href={path}>{label}</a>
      )}
    </div>
  );
}
