import { Search } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useId, useState } from "preact/hooks";
import type { FilterModel } from "../../host/shared/messages/paged.ts";
import { t } from "../state/session.ts";

/** Each change is a search of the whole history, so it waits for a pause in the typing. */
const TYPING_MS = 300;

interface InputProps {
  readonly value: string;
  readonly onChange: (value: string) => void;
}

function useTyped(
  { value, onChange }: InputProps,
): { value: string; onInput: (event: InputEvent) => void } {
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => {
      onChange(typed);
      setTyped(undefined);
    }, TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return {
    value: typed ?? value,
    onInput: ({ target }) => setTyped((target as HTMLInputElement).value),
  };
}

export function SearchBox(props: InputProps): JSX.Element {
  return (
    <label class="search-box">
      <Search class="icon" aria-hidden />
      <input
        type="search"
        maxLength={500}
        placeholder={t("paged.search")}
        aria-label={t("paged.search")}
        {...useTyped(props)}
      />
    </label>
  );
}

/** A time from an address, as the browser's input wants it. */
function inputTime(value: string): string {
  const date = new Date(/T[\d:.]+$/.test(value) ? `${value}Z` : value);
  if (Number.isNaN(date.getTime())) return "";
  return date.toISOString().replace(/(:00)?\.\d+Z$/, "");
}

export function Filter(
  { filter, invalid, ...props }: InputProps & {
    filter: FilterModel;
    invalid: boolean;
  },
): JSX.Element {
  const { type, label, any, choices } = filter;
  const { value, onChange } = props;
  const id = useId();
  const typed = useTyped(
    type === "time" ? { onChange, value: inputTime(value) } : props,
  );
  const common = { id, "aria-invalid": invalid };
  const options = choices.map((choice) => (
    <option key={choice.value} value={choice.value}>{choice.label}</option>
  ));
  const isOffered = !value || choices.some((choice) => choice.value === value);
  return (
    <div class="paged-filter">
      <label for={id}>{label}</label>
      {type === "choice" && (
        <select
          {...common}
          value={value}
          onChange={({ currentTarget }) => onChange(currentTarget.value)}
        >
          <option value="">{any}</option>
          {!isOffered && <option value={value}>{value}</option>}
          {options}
        </select>
      )}
      {type === "time" && (
        <input
          type="datetime-local"
          {...common}
          {...typed}
        />
      )}
      {type === "text" && (
        <>
          <input
            type="text"
            list={`${id}-choices`}
            maxLength={500}
            placeholder={any}
            autocomplete="off"
            spellcheck={false}
            {...common}
            {...typed}
          />
          <datalist id={`${id}-choices`}>{options}</datalist>
        </>
      )}
    </div>
  );
}
