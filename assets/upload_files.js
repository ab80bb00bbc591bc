// The files that are chosen on the Your data page, which the browser keeps until they are stored.
(() => {
  const dash = (window.dash_clientside ??= {});
  const upload = ((dash.popcompare ??= {}).upload ??= {});

  const KINDS = ["estimates", "indicators", "study"];
  const BOUNDARIES = /\.(geojson|topojson|json|gpkg|shp|shx|dbf|prj|cpg|sbn|sbx|xml|qix|qmd)$/i;
  const LONGEST_MAPPING = 2 ** 21;
  const ZIP_LISTING = 8000;

  let files = [];

  // dcc.Upload says nothing about a file that is too large, or that is chosen a second time.
  function refuseLarge(event) {
    const most = event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes;
    const chosen = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    if (!most || chosen.reduce((sum, file) => sum + file.size, 0) <= most) return;
    event.stopPropagation();
    event.preventDefault();
    if (event.target.files) event.target.value = "";
    files = [];
    dash.set_props("upload-files", { data: null });
    dash.set_props("upload-preview", { children: `That is too large: the limit is ${most / 2 ** 20} MB.` });
  }
  document.addEventListener("change", refuseLarge, true);
  document.addEventListener("drop", refuseLarge, true);

  const base64Of = ({ contents }) => contents.slice(contents.indexOf(",") + 1);

  // The saved mapping that a file holds, or null. The server checks it.
  function mappingIn(file) {
    if (!/\.json$/i.test(file.name) || file.contents.length > LONGEST_MAPPING) return null;
    try {
      const saved = JSON.parse(atob(base64Of(file)).replace(/^\xEF\xBB\xBF/, ""));
      return saved.format.startsWith("PopCompare mapping") ? saved : null;
    } catch {
      return null;
    }
  }

  function purposeOf(file) {
    if (mappingIn(file)) return "mapping";
    // A zip ends with the names of its files.
    const listing = /\.zip$/i.test(file.name) ? atob(base64Of(file).slice(-ZIP_LISTING)) : "";
    const isZippedBoundaries = /\.(shp|geojson|gpkg)/i.test(listing) && !/\.(csv|tsv|xls|ods)/i.test(listing);
    return isZippedBoundaries || BOUNDARIES.test(file.name) ? "boundaries" : "table";
  }

  // A table, its mapping and its boundaries may come one at a time. A second table starts afresh.
  function filesToKeep(chosen) {
    const purposes = new Set(chosen.map(purposeOf));
    const isStudy = document.querySelector("#upload-kind :checked")?.value === "study";
    const others = files.filter((file) => !purposes.has(purposeOf(file)) && (isStudy || purposeOf(file) !== "boundaries"));
    const replacesTable = purposes.has("table") && files.some((file) => purposeOf(file) === "table");
    const isMended = chosen.every(({ name }) => files.some((file) => file.name === name));
    return replacesTable && !isMended ? [] : others;
  }

  function sendFiles(list) {
    // Corrections belong to a table and its mapping, and outlast a mended copy or new boundaries.
    const corrected = (some) => String(some.filter((file) => purposeOf(file) !== "boundaries").map(({ name }) => name).sort());
    upload.startPreview({ keepEdits: corrected(list) === corrected(files) });
    files = list;
    dash.set_props("upload-ticket", { data: crypto.getRandomValues(new Uint32Array(4)).join("-") });
    dash.set_props("upload-files", { data: files });
  }

  dash.popcompare.keepFiles = (contents, names) => {
    if (!contents) return;
    const chosen = contents.map((text, i) => ({ name: names[i], contents: text }));
    const list = [...filesToKeep(chosen), ...chosen];
    const kind = chosen.map(mappingIn).find(Boolean)?.kind;
    if (KINDS.includes(kind)) dash.set_props("upload-kind", { value: kind });
    // The table comes first, in the command line too.
    sendFiles(list.sort((a, b) => (purposeOf(b) === "table") - (purposeOf(a) === "table")));
    dash.set_props("upload", { contents: null });
    document.querySelector(".uploader input").value = "";
  };

  function saveMapping() {
    const { mapping, mappingName } = document.querySelector("#upload-preview [data-mapping]").dataset;
    const href = URL.createObjectURL(new Blob([mapping], { type: "application/json" }));
    upload.element("a", { href, download: mappingName }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  document.addEventListener("click", ({ target }) => {
    const name = target.closest("[data-remove-file]")?.dataset.removeFile;
    if (name) sendFiles(files.filter((file) => file.name !== name));
    if (target.closest("#upload-save-mapping")) saveMapping();
  });

  upload.forgetFiles = () => (files = []);
})();
