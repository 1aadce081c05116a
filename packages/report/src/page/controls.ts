import type { MapData, Sheet } from "./data.ts";
import { find } from "./dom.ts";
import { type Choice, includes } from "./scene.ts";
import type { View } from "./shading.ts";

const collator = new Intl.Collator("en", { numeric: true });

function menu(card: HTMLElement, name: keyof Choice): HTMLSelectElement {
  return find(card, `select[name="${name}"]`);
}

export function readChoice(card: HTMLElement): Choice {
  const [metric, net, layer, view] = (["metric", "net", "layer", "view"] as const).map(
    (name) => menu(card, name).value,
  );
  return { metric, net, layer, view: view as View };
}

/** Shows `wanted` in the menus, which offer only nets and layers that have nodes. One that has none becomes "all". */
export function showChoice(card: HTMLElement, { sheets, changes, isProof }: MapData, wanted: Choice): void {
  const fill = (name: keyof Choice, options: HTMLOptionElement[]): string => {
    const select = menu(card, name);
    select.replaceChildren(...options);
    select.selectedIndex = Math.max(
      0,
      options.findIndex(({ value }) => value === wanted[name]),
    );
    return select.value;
  };
  const named = (among: readonly Sheet[], field: "metric" | "net" | "layer"): HTMLOptionElement[] =>
    [...new Set(among.map((sheet) => sheet[field]))].sort(collator.compare).map((name) => new Option(name, name));
  const within = (net: string): Sheet[] => sheets.filter((sheet) => includes({ ...wanted, net, layer: "" }, sheet));

  fill("metric", named(sheets, "metric"));
  const net = fill("net", [new Option("all", ""), ...named(within(""), "net")]);
  fill("layer", [new Option("all", ""), ...named(within(net), "layer")]);
  const [worse, better] = isProof ? ["upper end", "lower end"] : ["pessimistic end", "optimistic end"];
  const views = [new Option(worse, "upper"), new Option(better, "lower")];
  fill("view", changes.length > 0 ? [...views, new Option("baseline change", "change")] : views);
}
