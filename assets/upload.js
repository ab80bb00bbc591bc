// Choosing files, and sending each correction that is clicked in their preview.
(() => {
  const dash = (window.dash_clientside ??= {});

  let names = "";
  let edits = [];
  // The focus and scroll position that a new preview takes over from the last one.
  let kept = {};

  // dcc.Upload says nothing about a file that is too large, or that is chosen a second time.
  function refuseLarge(event) {
    const most = event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes;
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    if (!most || files.reduce((sum, file) => sum + file.size, 0) <= most) return;
    event.stopPropagation();
    event.preventDefault();
    if (event.target.files) event.target.value = "";
    dash.set_props("upload-files", { data: null });
    dash.set_props("upload-preview", { children: `That is too large: the limit is ${most / 2 ** 20} MB.` });
  }
  document.addEventListener("change", refuseLarge, true);
  document.addEventListener("drop", refuseLarge, true);

  document.addEventListener("click", (event) => {
    const question = event.target.closest("[data-confirm]")?.dataset.confirm;
    if (question && !confirm(question)) event.stopPropagation();
  }, true);

  function send(list, source) {
    edits = list;
    const grid = document.querySelector(".file-grid");
    const sameColumns = source.dataset.column !== undefined;
    kept = { focus: source.dataset.name, scroll: grid && sameColumns ? [grid.scrollLeft, grid.scrollTop] : null };
    dash.set_props("upload-edits", { data: edits });
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("#upload-preview :is([data-correction], [data-undo])");
    if (!button) return;
    const { correction, undo } = button.dataset;
    if (correction) send([...edits, JSON.parse(correction)], button);
    else send(undo === "last" ? edits.slice(0, -1) : [], button);
  });

  document.addEventListener("change", ({ target }) => {
    if (target.matches(".upload [type=radio]")) return send([], target);
    if (!target.matches("#upload-preview [data-option]")) return;
    const { value, dataset: { column } } = target;
    const option = target.selectedOptions?.[0].dataset.option ?? target.dataset.option;
    send([...edits, column === undefined ? { set: { [option]: value } } : { option, column, value }], target);
  });

  function drawGrid(box) {
    box.replaceChildren(dash.popcompare.fileTable(JSON.parse(box.dataset.fileGrid)));
    // In a wide file, the columns that are read may lie far to the right.
    const read = box.querySelector("thead .figures");
    const first = box.querySelector("thead th:nth-child(3)");
    const hidden = read && box.clientWidth > 800 && read.offsetLeft + read.offsetWidth > box.clientWidth;
    const start = hidden ? read.previousSibling.offsetLeft - first.offsetLeft : 0;
    box.scrollTo(...(kept.scroll ?? [start, 0]));
  }

  // Each preview has its own stamp, so that its grid is drawn and its menus are set only once.
  function initializePreview(preview) {
    const answer = preview?.querySelector("[data-answer]");
    if (!answer || answer.initializedFor === answer.dataset.answer) return;
    answer.initializedFor = answer.dataset.answer;
    preview.querySelectorAll("[data-file-grid]").forEach(drawGrid);
    for (const menu of preview.querySelectorAll("select[data-value]")) menu.value = menu.dataset.value;
    if (kept.focus && document.activeElement === document.body) {
      const same = [...preview.querySelectorAll("[data-name]")].find(({ dataset }) => dataset.name === kept.focus);
      (same ?? answer).focus({ preventScroll: true });
    }
    if (kept.fresh) preview.scrollIntoView({ block: "start" });
    kept.fresh = false;
  }

  const uploaders = document.getElementsByClassName("uploader");
  new MutationObserver(() => {
    // dcc.Upload's input cannot be given a label.
    uploaders[0]?.querySelector("input:not([aria-label])")?.setAttribute("aria-label", "Your files");
    if (uploaders[0]) initializePreview(document.getElementById("upload-preview"));
    else [names, edits] = ["", []];
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-answer"] });

  (dash.popcompare ??= {}).keepFiles = (contents, chosen) => {
    if (!contents) return;
    // A file that was mended and chosen again keeps its corrections.
    if (names !== String(chosen)) edits = [];
    [names, kept] = [String(chosen), { fresh: true }];
    dash.set_props("upload-ticket", { data: crypto.getRandomValues(new Uint32Array(4)).join("-") });
    dash.set_props("upload-edits", { data: edits });
    dash.set_props("upload-files", { data: contents.map((text, i) => ({ name: chosen[i], contents: text })) });
    dash.set_props("upload", { contents: null });
    document.querySelector(".uploader input").value = "";
  };
})();
