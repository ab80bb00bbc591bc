// Collecting figures for a report. The server packs the list; the address keeps it.
(() => {
  const SHOWN_MS = 6000;
  const packed = () => new URLSearchParams(location.search).get("report") ?? "";
  const popcompare = () => window.dash_clientside.popcompare;

  const status = Object.assign(document.createElement("div"), { className: "collecting", role: "status" });
  document.body.append(status);
  let hideTimer;

  function showStatus(text) {
    status.replaceChildren(`${text} `);
    if (!document.querySelector(".collected")) {
      const link = Object.assign(document.createElement("a"), { textContent: "See your report" });
      link.href = `${popcompare().prefix()}report${location.search}`;
      link.dataset.set = JSON.stringify({ path: "/report" });
      link.addEventListener("click", () => setTimeout(() => status.replaceChildren()));
      status.append(link);
    }
    clearTimeout(hideTimer);
    hideTimer = setTimeout(() => status.replaceChildren(), SHOWN_MS + 40 * text.length);
  }

  // Edits are queued, so that each of several quick changes builds on the last.
  let edits = Promise.resolve();
  function edit(request) {
    edits = edits
      .then(async () => {
        const before = packed();
        const response = await fetch(`${popcompare().prefix()}report/edit.json`, {
          method: "POST",
          headers: { "Content-Type": "application/json" },
          body: JSON.stringify({ ...request, report: before }),
        });
        if (response.status === 400) return showStatus(await response.text());
        const { report, count } = await response.json();
        popcompare().go({ report });
        if (request.action !== "add") return;
        showStatus(report === before ? "That is in your report already." : `Added as figure ${count}.`);
      })
      .catch(() => showStatus("The server did not answer, so the report has not changed."));
  }

  // The Download menu's query follows the figure's zoom, sorting and filters.
  function add(button) {
    const { kind, query } = popcompare().figureOf(button);
    edit({ action: "add", kind, query });
  }

  // A title typed just before the click may not have reached the link yet.
  function download(link) {
    edits.then(() => {
      const file = new URL(link.href);
      file.searchParams.set("report", packed());
      Object.assign(document.createElement("a"), { href: file, download: "" }).click();
    });
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-collect], button[data-edit], .collected a[download]");
    if (!target) return;
    event.preventDefault();
    if ("collect" in target.dataset) add(target);
    else if (target.dataset.edit) edit(JSON.parse(target.dataset.edit));
    else download(target);
  });

  document.addEventListener("change", ({ target }) => {
    const field = target.closest("[data-edit]");
    if (field) edit({ ...JSON.parse(field.dataset.edit), title: target.value });
  });
})();
