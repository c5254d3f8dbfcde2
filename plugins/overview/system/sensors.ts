import type { TextFiles } from "./text_files.ts";

const CPU_DRIVERS =
  /^(coretemp|k8temp|k10temp|zenpower|via_cputemp|cpu[_-]thermal)$/;

/** Degrees Celsius from the files of /sys/class/hwmon: one for each core if cores have sensors. */
export function cpuTemperatures(files: TextFiles): number[] {
  const sensors = [...files].sort(([a], [b]) =>
    a.localeCompare(b, "en", { numeric: true })
  )
    .filter(([path, text]) =>
      path.endsWith("_input") && /^-?\d+$/.test(text.trim()) &&
      CPU_DRIVERS.test(files.get(path.replace(/[^/]+$/, "name"))?.trim() ?? "")
    );
  const cores = sensors.filter(([path]) =>
    files.get(path.replace(/input$/, "label"))?.startsWith("Core ")
  );
  return (cores.length > 0 ? cores : sensors).map(([, text]) =>
    Number(text) / 1000
  );
}
