import type { JSX } from "preact";
import { useEffect, useId, useState } from "preact/hooks";
import type { Drawn } from "../../host/shared/messages/drawn.ts";
import type { Input, Part } from "../../host/shared/messages/form.ts";
import { Draw } from "../nodes/draw.tsx";
import { t } from "../state/session.ts";
import { Control } from "./controls.tsx";
import type { TaskState } from "./use_task.ts";

type Parts = readonly Part<Drawn>[];

export function hasField(parts: Parts, name: string | undefined): boolean {
  return parts.some((part) =>
    part.type === "section"
      ? hasField(part.parts, name)
      : part.type === "input" && part.name === name
  );
}

function Field(
  { input, state }: { input: Input; state: TaskState },
): JSX.Element {
  const { name, kind, label, help } = input;
  const id = useId();
  const value = state.valueOf(name);
  const prefilled = state.model?.defaults[name];
  const startsEmpty = `${prefilled ?? ""}` === "";
  // What the Task itself prefills with nothing may stay so.
  const required = input.required && !(startsEmpty && prefilled !== undefined);
  const error = state.model?.errors.find(({ field }) => field === name)?.reason;
  const described =
    [help && `${id}-help`, error && `${id}-error`].filter(Boolean).join(" ") ||
    undefined;
  const control = {
    id,
    name,
    "aria-describedby": described,
    "aria-invalid": !!error,
    "aria-required": required,
  };
  const isOptional = !required && startsEmpty && kind !== "checkbox" &&
    kind !== "choice";
  return (
    <div class={`field ${kind}`}>
      <div class="caption">
        <label for={id}>{label}</label>
        {isOptional && <small>{t("form.optional")}</small>}
      </div>
      <Control
        input={input}
        value={value}
        control={control}
        onChange={(next) => state.setValue(name, next)}
      />
      {help && <small id={`${id}-help`}>{help}</small>}
      {error && <p id={`${id}-error`} class="error" role="alert">{error}</p>}
    </div>
  );
}

function Section(
  { part, state }: {
    part: Extract<Part<Drawn>, { type: "section" }>;
    state: TaskState;
  },
): JSX.Element {
  const [open, setOpen] = useState(!part.collapsed);
  const holdsError = !!state.model?.errors.some(({ field }) =>
    hasField(part.parts, field)
  );
  useEffect(() => void (holdsError && setOpen(true)), [holdsError]);
  return (
    <details
      open={open || holdsError}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{part.title}</summary>
      <PartList parts={part.parts} state={state} />
    </details>
  );
}

export function PartList(
  { parts, state }: { parts: Parts; state: TaskState },
): JSX.Element {
  return (
    <div class="parts">
      {parts.map((part, index) => {
        if (part.type === "input") {
          return (
            <Field
              key={`input ${part.name}`}
              input={part}
              state={state}
            />
          );
        }
        if (part.type === "section") {
          return (
            <Section key={`section ${part.title}`} part={part} state={state} />
          );
        }
        return (
          <div key={index} class="shown">
            <Draw node={part.node} />
          </div>
        );
      })}
    </div>
  );
}
