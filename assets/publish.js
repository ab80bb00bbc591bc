// The Publish page: the ledger's grid, and the files that change the recipe.
// The grid holds a draft, which reaches the address only once the server has accepted it.
(() => {
  const popcompare = () => window.dash_clientside.popcompare;
  const FEWEST_ROWS = 3;
  const UNAPPLIED = "Some corrections are typed but not applied, so the figures do not include them.";
  let served = null; // the ledger in the address, from components/screen/publish_steps.py
  let draft = null; // the rows as typed, until they are applied; it outlasts a change of step
  let refused = [];

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const grid = () => document.getElementById("ledger");
  const blankRow = () => served.columns.map(() => "");
  const isFilled = (row) => row.some((cell) => cell.trim());
  const rows = () => (draft ??= served.cells.map((row) => [...row]));
  const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

  function say(text, near) {
    document.querySelector(".publish-message")?.remove();
    if (!text) return;
    const message = element("p", { className: "notice publish-message", role: "alert" }, text);
    near?.closest(".row, .heading")?.after(message);
    message.scrollIntoView({ block: "nearest" });
  }

  function write(row, column, text) {
    while (rows().length <= row) draft.push(blankRow());
    draft[row][column] = text;
  }

  function field(text, row, column) {
    const name = served.columns[column];
    const input = element("input", { value: text, ariaLabel: `${capitalized(name)}, row ${row + 1}`, autocomplete: "off" });
    if (name === "area" || name === "kind") input.setAttribute("list", `ledger-${name}`);
    if (name === "date") input.placeholder = "m/d/yyyy";
    if (refused.includes(row + 1)) input.ariaInvalid = "true";
    input.oninput = () => {
      write(row, column, input.value);
      input.closest("tr").querySelector(".status").textContent = "Not applied yet";
    };
    input.addEventListener("keydown", ({ key }) => key === "Enter" && setTimeout(apply));
    input.onpaste = (event) => {
      const pasted = event.clipboardData.getData("text");
      if (!pasted.includes("\t")) return;
      event.preventDefault();
      const lines = pasted.split(/\r?\n/).map((line) => line.split("\t")).filter(isFilled);
      if (lines[0]?.[1]?.toLowerCase() === "kind") lines.shift();
      lines.forEach((cells, down) => cells.slice(0, served.columns.length - column).forEach((cell, across) => write(row + down, column + across, cell)));
      draw();
    };
    return element("td", { className: name }, input);
  }

  function statusOf(cells, row) {
    if (refused.includes(row + 1)) return "Refused";
    if (!isFilled(cells)) return "";
    return String(cells) === String(served.cells[row]) ? (served.statuses[row] ?? "") : "Not applied yet";
  }

  function line(cells, row) {
    const remove = element("button", { className: "button small", ariaLabel: `Remove row ${row + 1}` }, "✕");
    remove.onclick = () => {
      rows().splice(row, 1);
      apply();
    };
    return element(
      "tr", { className: refused.includes(row + 1) ? "refused" : "" },
      element("th", { scope: "row" }, row + 1),
      ...cells.map((text, column) => field(text, row, column)),
      element("td", { className: "status" }, statusOf(cells, row)),
      element("td", {}, remove),
    );
  }

  function draw() {
    if (!grid()) return;
    const focused = grid().contains(document.activeElement) && document.activeElement.ariaLabel;
    const shown = [...(draft ?? served.cells)];
    while (shown.length < FEWEST_ROWS) shown.push(blankRow());
    const headings = ["Row", ...served.columns.map(capitalized), "Status", "Remove"].map((text) => element("th", { scope: "col" }, text));
    const list = (id, pairs) => element("datalist", { id }, ...pairs.map(([value, label]) => element("option", { value }, label)));
    grid().replaceChildren(
      element("table", { ariaLabel: "Corrections" }, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...shown.map(line))),
      list("ledger-area", served.areas),
      list("ledger-kind", served.kinds.map((kind) => [kind, ""])),
    );
    if (focused) grid().querySelector(`[aria-label="${focused}"]`)?.focus();
  }

  async function send(edit, file) {
    const body = new FormData();
    body.append("file", file);
    try {
      const response = await fetch(`${popcompare().prefix()}publish/${edit}.json${location.search}`, { method: "POST", body });
      if (response.status === 413) return { problem: "That file is too large." };
      return response.status === 400 ? { problem: await response.text() } : await response.json();
    } catch {
      return { problem: "The server did not answer, so nothing has changed. Try again." };
    }
  }

  // Returns whether the server accepted the draft.
  async function apply() {
    const sent = JSON.stringify(rows());
    const { problem, rows: atFault = [], changes } = await send("ledger", new Blob([sent]));
    refused = atFault;
    say(problem && `${problem} Nothing was applied; your rows are still here.`, document.querySelector("[data-ledger-action]"));
    if (!problem) {
      if (JSON.stringify(draft) === sent) [served.cells, served.statuses, draft] = [draft.filter(isFilled), changes.corrections === new URLSearchParams(location.search).get("corrections") ? served.statuses : [], null];
      popcompare().go(changes);
    }
    draw();
    return !problem;
  }

  async function upload(button, file) {
    const edit = button.dataset.publishFile;
    const { problem, cells, changes } = await send(edit, file);
    say(problem, button);
    if (changes) {
      if (edit === "recipe-file") draft = null;
      popcompare().go(changes);
    }
    if (!cells) return;
    // A file that is uploaded twice must not count twice.
    const present = new Set(rows().map(String));
    draft = [...draft.filter(isFilled), ...cells.filter((row) => !present.has(String(row)))];
    apply();
  }

  const hasUnapplied = () => draft && String(draft.filter(isFilled)) !== String(served.cells);

  // Leaving the ledger applies it first, and stays if it is refused.
  document.addEventListener("click", async (event) => {
    const link = event.target.closest(".publish-steps a, .publish-next");
    if (!link) return;
    if (grid() && hasUnapplied()) {
      event.preventDefault();
      event.stopPropagation();
      if (!(await apply()) && link.matches(".publish-next")) return;
      popcompare().go(JSON.parse(link.dataset.set));
    }
    say(hasUnapplied() && UNAPPLIED, document.querySelector(".heading"));
    if (link.matches(".publish-next")) document.getElementById("content").focus({ preventScroll: true });
    scrollTo(0, 0);
  }, { capture: true });

  document.addEventListener("click", ({ target }) => {
    const { publishFile, accept, ledgerAction } = target.dataset;
    if (publishFile) {
      const chooser = element("input", { type: "file", accept });
      chooser.onchange = () => upload(target, chooser.files[0]);
      chooser.click();
    } else if (ledgerAction === "apply") apply();
    else if (ledgerAction === "add") {
      write(grid().querySelectorAll("tbody tr").length, 0, "");
      draw();
      grid().querySelector("tbody tr:last-child input").focus();
    } else if (target.matches(".outputs a")) {
      // A name typed just before the click has not reached the link yet.
      const query = new URLSearchParams(target.search);
      query.set("office", document.querySelector(".publish-form input").value.trim());
      target.search = query;
    } else if (target.closest("[data-kind=published-review] [data-set]")) {
      document.querySelector("[data-kind=published-trace]").scrollIntoView({ block: "nearest" });
    }
  });

  addEventListener("beforeunload", (event) => hasUnapplied() && event.preventDefault());

  let drawnFrom = null;
  new MutationObserver(() => {
    if (location.pathname !== `${popcompare().prefix()}publish`) return say("");
    const text = grid()?.dataset.ledger;
    if (!text || (text === drawnFrom && grid().firstChild)) return;
    if (served && !hasUnapplied()) draft = null;
    [drawnFrom, served] = [text, JSON.parse(text)];
    if (!draft) refused = served.refused;
    draw();
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-ledger"] });
})();
