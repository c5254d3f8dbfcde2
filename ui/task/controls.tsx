import { Eye, EyeOff } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Input } from "../../host/shared/messages/form.ts";
import type { MAX_REQUEST_BYTES } from "../../host/shared/basics/limits.ts";
import { t } from "../state/session.ts";
import { announce } from "../state/toast.ts";
import { HALF_TYPED, listOf } from "./edits.ts";
import { Picker } from "./picker.tsx";

const REQUEST_BYTES: typeof MAX_REQUEST_BYTES = 4_194_304;
/** Leaves room for base64, and for the rest of the request. */
const MAX_FILE_BYTES = REQUEST_BYTES / 2;
const VERBATIM = {
  autocomplete: "off",
  autocapitalize: "off",
  spellcheck: false,
} as const;

interface ControlProps {
  readonly input: Input;
  readonly value: unknown;
  readonly onChange: (value: unknown) => void;
  /** What ties the control to its label, help and error. */
  readonly control: {
    readonly id: string;
    readonly name: string;
    readonly "aria-describedby"?: string;
    readonly "aria-invalid": boolean;
    readonly "aria-required": boolean;
  };
}

const textOf = (value: unknown): string =>
  Array.isArray(value) ? value.join(", ") : `${value ?? ""}`;

function Text({ input, value, onChange, control }: ControlProps): JSX.Element {
  const { kind, characters, placeholder } = input;
  function onInput(
    { currentTarget: box }: { currentTarget: HTMLInputElement },
  ): void {
    const refused = characters && new RegExp(`[^${characters}]`, "gu");
    if (refused && box.value.search(refused) >= 0) {
      const caret =
        box.value.slice(0, box.selectionStart ?? undefined).replace(refused, "")
          .length;
      announce(t("form.refused", box.value.match(refused)?.[0] ?? ""));
      box.value = box.value.replace(refused, "");
      box.setSelectionRange(caret, caret);
    }
    onChange(box.value);
  }
  // A number box would swallow a slip, where the server can name it.
  return (
    <input
      {...control}
      {...VERBATIM}
      type="text"
      class={kind}
      placeholder={placeholder}
      value={textOf(value)}
      inputMode={kind === "number" ? "decimal" : undefined}
      onInput={onInput}
    />
  );
}

/** A box with part of a date has the value of an empty one, and passes between the two unannounced. */
function Day({ value, onChange, control }: ControlProps): JSX.Element {
  function read(
    { currentTarget: box }: { currentTarget: HTMLInputElement },
  ): void {
    const next = box.validity.badInput ? HALF_TYPED : box.value;
    if (next !== textOf(value)) onChange(next);
  }
  const readIfBad = (event: { currentTarget: HTMLInputElement }): void =>
    void (event.currentTarget.validity.badInput && read(event));
  return (
    <input
      {...control}
      type="date"
      class="date"
      value={value === HALF_TYPED ? "" : textOf(value)}
      onInput={read}
      onKeyUp={(event) =>
        ["Backspace", "Delete"].includes(event.key)
          ? read(event)
          : readIfBad(event)}
      onBlur={readIfBad}
    />
  );
}

function Password({ value, onChange, control }: ControlProps): JSX.Element {
  const [shown, setShown] = useState(false);
  const Mark = shown ? EyeOff : Eye;
  const shared = {
    ...control,
    ...VERBATIM,
    autocomplete: "new-password",
    value: textOf(value),
  };
  const onInput = (
    { currentTarget }: { currentTarget: HTMLInputElement },
  ): void => onChange(currentTarget.value);
  return (
    <div class="control">
      <input
        {...shared}
        type={(shown ? "text" : "password") as "text"}
        onInput={onInput}
      />
      <button
        type="button"
        aria-pressed={shown}
        aria-label={t("form.reveal")}
        onClick={() => setShown(!shown)}
      >
        <Mark class="icon" aria-hidden />
      </button>
    </div>
  );
}

function Choice(
  { input: { choices = [], required, placeholder }, value, onChange, control }:
    ControlProps,
): JSX.Element {
  const chosen = textOf(value);
  const isListed = choices.some((choice) => choice.value === chosen);
  return (
    <select
      {...control}
      value={chosen}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    >
      {!isListed && (
        <option value={chosen}>
          {chosen || (placeholder ?? (required ? t("form.choose") : ""))}
        </option>
      )}
      {choices.map(({ value, label }) => (
        <option key={value} value={value}>{label}</option>
      ))}
    </select>
  );
}

function Choices(
  { input: { choices = [] }, value, onChange, control }: ControlProps,
): JSX.Element {
  const chosen = listOf(value);
  return (
    <select
      {...control}
      multiple
      onChange={({ currentTarget: { selectedOptions } }) =>
        onChange(Array.from(selectedOptions, ({ value }) => value))}
    >
      {choices.map(({ value, label }) => (
        <option key={value} value={value} selected={chosen.includes(value)}>
          {label}
        </option>
      ))}
    </select>
  );
}

function File({ onChange, control }: ControlProps): JSX.Element {
  function read(
    { currentTarget: box }: { currentTarget: HTMLInputElement },
  ): void {
    const [file] = box.files ?? [];
    if (file && file.size > MAX_FILE_BYTES) {
      announce(t("form.tooLarge", MAX_FILE_BYTES / 2 ** 20));
      box.value = "";
    }
    if (!file || !box.value) return onChange("");
    const reader = new FileReader();
    reader.onload = () => onChange(`${reader.result}`.replace(/^[^,]*,?/, ""));
    reader.onerror = () => announce(reader.error?.message ?? "");
    reader.readAsDataURL(file);
  }
  // Cleared first, so that choosing the same file after mending it counts as a change.
  return (
    <input
      {...control}
      type="file"
      onClick={({ currentTarget }) => currentTarget.value = ""}
      onChange={read}
      onCancel={read}
    />
  );
}

export function Control(props: ControlProps): JSX.Element {
  const { input, value, onChange, control } = props;
  switch (input.kind) {
    case "password":
      return <Password {...props} />;
    case "choice":
      return input.multiple ? <Choices {...props} /> : <Choice {...props} />;
    case "date":
      return <Day {...props} />;
    case "file":
      return <File {...props} />;
    case "checkbox":
      return (
        <input
          {...control}
          type="checkbox"
          checked={`${value}` === "true"}
          onChange={(event) => onChange(event.currentTarget.checked)}
        />
      );
    case "multiline":
      return (
        <textarea
          {...control}
          {...VERBATIM}
          rows={5}
          placeholder={input.placeholder}
          value={textOf(value)}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      );
    case "item": {
      const { category = "", multiple = false, placeholder } = input;
      const chosen = multiple ? listOf(value) : [textOf(value)].filter(Boolean);
      return (
        <Picker
          {...{ category, multiple, placeholder, chosen, control }}
          onChange={(next) => onChange(multiple ? next : next[0] ?? "")}
        />
      );
    }
    default:
      return <Text {...props} />;
  }
}
