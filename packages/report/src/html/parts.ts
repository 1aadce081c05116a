import type { Diagnostic } from "@gridgate/netlist";
import type { CheckResult, NodeVerdict, Outcome } from "@gridgate/results";
import { type Content, type Markup, markup } from "../markup.ts";
import { counted, grouped, place } from "../text.ts";

/** `partial` is a pass that covers only part of what was asked. */
export type Status = Outcome | NodeVerdict | "partial" | "skipped";

const MAX_NOTICES = 30;

/** The word carries the meaning; the style sheet adds a colour and a symbol. */
export function badge(status: Status): Markup {
  return markup`<span class="badge ${status}">${status}</span>`;
}

export function checkStatus({ verdict, nodes }: CheckResult, partial: boolean): Status {
  if (verdict !== "pass") return verdict;
  return partial ? "partial" : nodes.waived ? "waived" : "pass";
}

export function notices(diagnostics: readonly Diagnostic[]): Content {
  const items = diagnostics.slice(0, MAX_NOTICES).map((diagnostic) => {
    const { severity, message, hint, excerpt, code, count = 1 } = diagnostic;
    const tag = [place(diagnostic), code, count > 1 ? `${grouped(count)} in all` : ""].filter(Boolean).join(" · ");
    return markup`<li class="${severity}"><b>${severity}</b> ${message} ${hint} <small>${tag}</small>${
      excerpt !== undefined && markup`<pre>${excerpt}</pre>`
    }</li>`;
  });
  const more = diagnostics.length - MAX_NOTICES;
  if (more > 0) items.push(markup`<li class="note">result.json has ${counted(more, "more message")}.</li>`);
  return items.length > 0 && markup`<ul class="notices">${items}</ul>`;
}

export function card(title: Content, body: Content, kind = ""): Markup {
  return markup`<div class="card ${kind}"><h3>${title}</h3>${body}</div>\n`;
}

/** A table that scrolls in its own frame. */
export function scrollingTable(label: string, head: Content, rows: Content): Markup {
  return markup`<div class="scroll" tabindex="0" role="group" aria-label="${label}"><table>
<thead><tr>${head}</tr></thead>
<tbody>${rows}</tbody></table></div>`;
}

export function plainTable(label: string, titles: readonly string[], rows: readonly Content[][]): Content {
  const head = titles.map((title) => markup`<th scope="col">${title}</th>`);
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return rows.length > 0 && scrollingTable(label, head, body);
}

/** Data for the page's script. Without a `<`, no text in it can end the element. */
export function jsonBlock(data: unknown): Markup {
  return { source: `<script type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>` };
}
