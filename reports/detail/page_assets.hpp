// The style of a report's page, and the script of one that has many methods.
#pragma once

#include <string_view>

namespace driftless::detail {

// clang-format off
inline constexpr std::string_view page_style = R"(
body{font:15px/1.5 system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:1240px;margin:2em auto;padding:0 1.2em}
h1{font-size:1.7em;margin-bottom:.2em}h2{font-size:1.4em;margin-top:2.2em}
h3{font-size:1.15em;margin:2em 0 .3em;padding-top:.8em;border-top:1px solid #d5d9de}
h1,h3,p,li,summary,figcaption{overflow-wrap:anywhere}td{overflow-wrap:break-word}p{max-width:54em;margin:.5em 0}a{color:#0b5cad;text-decoration:none}
.scroll{overflow-x:auto}table{border-collapse:collapse;margin:.7em 0;font-size:.92em;font-variant-numeric:tabular-nums}
th,td{text-align:left;padding:.25em .7em;vertical-align:top}thead th{border-bottom:1.5px solid #1b1f24}
tbody tr{border-top:1px solid #e7e9ec}tbody tr.note{border:0}tr.note td{padding:0 .7em .4em 1.8em}
tr.note td>*{max-width:min(70em,80vw)}.cause{color:#1b1f24;font-weight:600}
.checks{width:100%}.checks td:last-child{white-space:nowrap}tr.note td:last-child{white-space:normal}
.printed td{white-space:nowrap}.printed .fixed{text-align:right}.printed sup{line-height:0}.groups th{text-align:center;border:0}.caption{margin-top:1.2em}
.definition td{font-family:ui-monospace,monospace;font-size:.92em;white-space:nowrap}.definition tbody tr{border:0}
.definition td:first-child{border-right:1px solid #1b1f24}.definition tbody tr.weights{border-top:1px solid #1b1f24}
small,.note,figcaption,footer,.unclaimed{color:#57606a}.note,figcaption,footer{font-size:.92em}
.pass{color:#00694d}.fail{color:#a33500;background:#fde9df;font-weight:600}
.inconclusive{color:#6b5000;background:#fdf5cf;font-weight:600}.erratum{color:#0b5cad;background:#e4f0fb;font-weight:600}
.verdict{font-size:1.1em;padding:.4em .8em;display:inline-block;border:1px solid;border-radius:4px}
.plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,var(--plot)),1fr));gap:.5em 1.2em;--plot:480px}
.plots.three{--plot:360px}figure{margin:.5em 0;break-inside:avoid}figure svg{width:100%;max-width:var(--width,none);height:auto;font:14px Helvetica,sans-serif}
figure .k{fill:none;color:#000;stroke:currentColor}.markers{position:absolute;width:0;height:0}
.tree{vertical-align:middle;margin:0 .5em;stroke:#1b1f24}.tree .white{fill:#fff}.tree .black{fill:#1b1f24}
summary{cursor:pointer;color:#57606a}.method>summary{color:#1b1f24;font-weight:600;padding:.3em 0}.method small{font-weight:400}
nav ul{columns:22em;margin:.2em 0}footer{margin:3em 0 1em}
#overview{width:100%}#overview td:first-child{position:sticky;left:0;background:#fff;min-width:8em;max-width:22em}#overview a span{white-space:nowrap}
#overview td[data-key],#overview td+td span{white-space:nowrap}.family th{background:#f1f3f5}th button{all:unset;cursor:pointer}th button:focus-visible{outline:2px solid #0b5cad}
th button::after{content:"\a0\2195";color:#8a939c}[aria-sort=ascending] button::after{content:"\a0\2191"}[aria-sort=descending] button::after{content:"\a0\2193"}
input{font:inherit;padding:.3em .5em;width:min(24em,90%)}
@media(max-width:600px){body{padding:0 .6em}th,td{padding:.25em .4em}}
)";

/// The page is whole without it. It adds the box of the filter, and a button to each heading.
inline constexpr std::string_view page_script = R"(
(() => {
  const table = document.getElementById("overview"), body = table.tBodies[0], grouped = [...body.rows];
  const isHeading = row => row.classList.contains("family");
  const methods = grouped.filter(row => !isHeading(row));
  const filter = document.createElement("input"), count = document.createElement("small");
  Object.assign(filter, {type: "search", id: "filter", placeholder: "Filter by name, family or verdict"});
  filter.setAttribute("aria-label", "Filter");
  table.parentNode.before(filter, " ", count);
  let column = -1, direction = 0;

  const key = row => row.cells[column].dataset.key ?? row.cells[column].textContent;
  const compare = (a, b) => {
    const x = key(a), y = key(b);
    if (x === "" || y === "") return (x === "") - (y === "");
    return direction * (isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) || x.localeCompare(y, "en", {numeric: true}) : x - y);
  };
  const show = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const row of methods) {
      const text = [row.dataset.family, ...[...row.cells].map(cell => cell.textContent)].join(" ").toLowerCase();
      row.hidden = !words.every(word => text.includes(word));
      const section = document.getElementById(row.dataset.section).closest(".method");
      if (section) section.hidden = row.hidden;
    }
    const shown = methods.filter(row => !row.hidden);
    for (const row of grouped.filter(isHeading)) row.hidden = !shown.some(other => other.dataset.family === row.dataset.family);
    body.replaceChildren(...(direction ? [...methods].sort(compare) : grouped));
    count.textContent = `${shown.length} of ${methods.length} methods`;
  };
  filter.addEventListener("input", show);

  // A third click goes back to the families.
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, index) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      direction = column !== index || direction === 0 ? 1 : direction === 1 ? -1 : 0;
      column = index;
      for (const other of headings) other.removeAttribute("aria-sort");
      if (direction) heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      show();
    });
  });
  const unfold = () => document.getElementById(location.hash.slice(1))?.closest("details")?.setAttribute("open", "");
  addEventListener("hashchange", unfold);
  unfold();
  show();
})();
)";
// clang-format on

}  // namespace driftless::detail
