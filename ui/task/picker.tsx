import { X } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Face } from "../../host/shared/messages/views.ts";
import { Icon } from "../nodes/icon.tsx";
import { useOptions } from "../nodes/use_options.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";

const MAX_SUGGESTIONS = 40;

/** Follows the Category only while the picker is open. */
function Suggestions(
  { category, text, onFound }: {
    category: string;
    text: string;
    onFound: (faces: Face[]) => void;
  },
): null {
  const { model } = useView("table", {
    category,
    filter: text,
    subset: text ? "*" : undefined,
    limit: MAX_SUGGESTIONS,
  });
  useEffect(() => onFound(model?.rows ?? []), [model]);
  return null;
}

interface PickerProps {
  readonly category: string;
  readonly multiple: boolean;
  readonly placeholder?: string;
  readonly chosen: readonly string[];
  readonly onChange: (chosen: string[]) => void;
  /** For the text box. */
  readonly control: { readonly id: string; readonly "aria-invalid": boolean };
}

/** Chooses Items by searching. A name that is typed in full counts too; the server vets it. */
export function Picker(
  { category, multiple, placeholder, chosen, onChange, control }: PickerProps,
): JSX.Element {
  const [text, setText] = useState("");
  const [open, setOpen] = useState(false);
  const [found, setFound] = useState<Face[]>([]);
  /** What the list called those that were chosen from it. */
  const names = useRef(new Map<string, string>()).current;
  for (const { selector, name } of found) names.set(selector, name);
  const nameOf = (selector: string): string => names.get(selector) ?? selector;
  const rank = ({ selector }: Face): number =>
    selector === text ? 0 : selector.startsWith(text) ? 1 : 2;
  const faces = open
    ? found.filter(({ selector }) => !chosen.includes(selector)).sort((a, b) =>
      rank(a) - rank(b)
    )
    : [];
  const options = useOptions(faces.map(({ selector }) => selector), {
    query: text,
    start: -1,
  });

  function choose(selector: string): void {
    if (selector) {
      onChange(multiple ? [...new Set([...chosen, selector])] : [selector]);
    }
    setText("");
    setOpen(false);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const picked = faces[options.current]?.selector ?? text.trim();
    if (event.key === "Enter" && picked) choose(picked);
    else if (event.key === "Escape" && open) setOpen(false);
    else if (event.key === "Backspace" && !text && chosen.length > 0) {
      onChange(chosen.slice(0, -1));
    } else {
      if (event.key === "ArrowDown") setOpen(true);
      return options.onKeyDown(event);
    }
    event.preventDefault();
  }

  return (
    <div class="picker">
      <div class="control">
        {chosen.map((selector) => (
          <span key={selector} class="chip">
            {nameOf(selector)}
            <button
              type="button"
              aria-label={t("picker.remove", nameOf(selector))}
              onClick={() => onChange(chosen.filter((s) => s !== selector))}
            >
              <X class="icon" aria-hidden />
            </button>
          </span>
        ))}
        <input
          {...control}
          {...options.combobox}
          aria-expanded={faces.length > 0}
          placeholder={chosen.length > 0
            ? undefined
            : placeholder ?? t("picker.placeholder")}
          value={text}
          maxLength={500}
          onClick={() => setOpen(true)}
          onBlur={() => choose(text.trim())}
          onKeyDown={onKeyDown}
          onInput={({ currentTarget }) => {
            setText(currentTarget.value);
            setOpen(true);
          }}
        />
      </div>
      {open && (
        <Suggestions category={category} text={text} onFound={setFound} />
      )}
      <div
        id={options.listId}
        class="options"
        role="listbox"
        tabIndex={-1}
        aria-label={t("search.results")}
        hidden={faces.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {faces.map(({ selector, name, icon }, index) => (
          <div
            key={selector}
            {...options.option(index)}
            onClick={() => choose(selector)}
          >
            <Icon picture={icon} />
            <span>{name}</span>
          </div>
        ))}
      </div>
    </div>
  );
}
