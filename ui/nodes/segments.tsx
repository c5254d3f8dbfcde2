import type { ComponentChildren, JSX } from "preact";

interface SegmentsProps {
  readonly label: string;
  readonly options: readonly { name: string; label: ComponentChildren }[];
  readonly chosen?: string;
  readonly onChoose: (name: string) => void;
}

/** A few ways to see the same thing, side by side. */
export function Segments(
  { label, options, chosen, onChoose }: SegmentsProps,
): JSX.Element {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(({ name, label }) => (
        <button
          key={name}
          type="button"
          aria-pressed={name === chosen}
          onClick={() => onChoose(name)}
        >
          {label}
        </button>
      ))}
    </div>
  );
}
