import type { ResourceStack } from "../../../resources/mod.ts";
import { Bundle } from "../../../resources/bundle.ts";
import { classPath } from "../../../resources/class_path.ts";
import type { Category } from "../../../plugins/sdk/category.ts";
import { RECHECK_SECONDS } from "../../../plugins/sdk/follow.ts";
import type { PagedCategory } from "../../../plugins/sdk/paged_category.ts";
import type { Plugin } from "../../../plugins/sdk/plugin.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { UserContext } from "../../../plugins/sdk/system.ts";
import type { Task } from "../../../plugins/sdk/task.ts";
import { labelOfTask, shortNameOf } from "../../shared/basics/names.ts";
import { ResourceSets } from "../../../resources/resource_sets.ts";
import { own } from "../../shared/basics/own.ts";
import type {
  Caller,
  Description,
  Init,
  PagedCall,
} from "../../shared/messages/sandbox_calls.ts";
import type { Reach } from "../reach/reach.ts";

type Module = Readonly<Record<string, unknown>>;

function mapValues<From, To>(
  record: Readonly<Record<string, From>> | undefined,
  map: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(record ?? {}).map(([key, value]) => [key, map(value)]),
  );
}

function describeCategory(
  category: Category | PagedCategory,
): Description["categories"][string] {
  const finds = !!category.find;
  if (!("page" in category)) {
    const associations = mapValues(
      category.associations,
      (rule) => "test" in rule ? { test: true as const } : rule,
    );
    return { finds, associations };
  }
  const { everySeconds = 2, follow } = category;
  const recheckSeconds = follow
    ? category.recheckSeconds ?? RECHECK_SECONDS
    : undefined;
  const filters = mapValues(
    category.filters,
    ({ type, parent }) => ({ type, parent }),
  );
  const paging = { filters, everySeconds, recheckSeconds };
  return { finds, associations: {}, paging };
}

/** A plugin's resources. They are mounted before its code loads, which may make a ResourceStack at once. */
export function mountResources({ name, bundles, files }: Init): ResourceSets {
  const resources = new ResourceSets(bundles);
  resources.mount(name, files);
  classPath.library = resources.library;
  return resources;
}

/** A plugin's code and resources, inside its sandbox. */
export class LoadedPlugin {
  readonly name: string;
  readonly definition: Plugin;
  readonly #module: Module;
  readonly #reach: Reach;
  readonly #resources: ResourceSets;

  constructor(
    module: Module,
    { init, reach, resources }: {
      init: Init;
      reach: Reach;
      resources: ResourceSets;
    },
  ) {
    if (typeof module.default !== "object" || !module.default) {
      throw new Problem(
        "invalid",
        "mod.ts must export definePlugin({...}) as its default",
      );
    }
    this.name = init.name;
    this.definition = module.default;
    this.#module = module;
    this.#reach = reach;
    this.#resources = resources;
  }

  describe(): Description {
    return {
      categories: mapValues(this.definition.categories, describeCategory),
      verifiesRuns: !!this.definition.verifyRun,
      tasks: Object.keys(this.definition.tasks ?? {}),
      exports: mapValues(
        this.#module,
        (value) => Object.keys(value ?? {}).slice(0, 100),
      ),
    };
  }

  category(name: string): Category {
    const category = own(this.definition.categories, name) ??
      this.missing(`the Category ${name}`);
    if (!("page" in category)) return category;
    throw new Problem(
      "invalid",
      `${name} is paged, so it cannot be read or watched whole. List it a page at a time`,
    );
  }

  pagedFor(
    { caller, category: name }: PagedCall,
  ): { category: PagedCategory; context: UserContext } {
    const category = own(this.definition.categories, name);
    if (!category || !("page" in category)) {
      this.missing(`the paged Category ${name}`);
    }
    const context = this.contextFor(caller, `${this.name}.category.${name}`);
    return { category, context };
  }

  task(name: string): Task {
    return own(this.definition.tasks, name) ?? this.missing(`the Task ${name}`);
  }

  /** A method of the export that a class name in a resource file stands for. */
  method<Methods, Name extends keyof Methods & string>(
    className: string,
    name: Name,
  ): NonNullable<Methods[Name]> {
    const exportName = shortNameOf(className);
    const value = own(this.#module, exportName) ??
      this.missing(`the export ${exportName}`);
    const method = (value as Methods)[name];
    if (typeof method !== "function") {
      this.missing(`the method ${exportName}.${name}`);
    }
    return method.bind(value);
  }

  missing(what: string): never {
    throw new Problem("failed", `The code of ${this.name} lacks ${what}`);
  }

  /** A stack that plugin code may push onto, for a qualified name. */
  resources(name: string, locale: string): ResourceStack {
    const stack = this.#resources.of(name, locale).clone();
    if (name.startsWith(`${this.name}.task.`) && !stack.has("Task.shortName")) {
      stack.pushBundle(
        Bundle.of("defaults", { "Task.shortName": labelOfTask(name) }),
      );
    }
    return stack;
  }

  contextFor(
    { scope, user, locale, serverName }: Caller,
    resourcesOf: string,
  ): UserContext {
    const resources = this.resources(resourcesOf, locale);
    return {
      ...this.#reach.system(scope),
      user,
      resources,
      serverName,
    };
  }
}
