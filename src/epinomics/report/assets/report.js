// Draws each chart at the width of its box. `data-state` on the body tells when all are done.
(() => {
  const { specs, datasets } = JSON.parse(document.getElementById("drawings").textContent);
  const boxes = [...document.querySelectorAll(".chart")];
  const views = new Map();

  function fitted(box) {
    const spec = structuredClone(specs[box.dataset.chart]);
    const text = JSON.stringify(spec);
    const used = Object.entries(datasets).filter(([name]) => text.includes(name));
    spec.datasets = structuredClone(Object.fromEntries(used));
    const width = box.clientWidth;
    if (spec.facet) {
      spec.columns = Math.max(2, Math.floor(width / 165));
      spec.spec.width = Math.floor((width - 10) / spec.columns) - 46;
    } else {
      const map = spec.layer?.[0].projection || spec.projection;
      for (const part of [spec, ...(spec.layer || [])]) {
        if (map && part.width) part.height = Math.round((part.height * width) / part.width);
        part.width = width;
      }
      spec.autosize = { type: "fit-x", contains: "padding" };
    }
    for (const param of (spec.params || []).filter((param) => param.bind)) {
      param.value = chosen(chooser(box.closest("section"), param));
      delete param.bind;
    }
    return spec;
  }

  const chosen = (control) => (control.type === "range" ? control.valueAsNumber : control.value);

  // One list or slider per section steers every chart in it that has the parameter.
  function chooser(section, param) {
    const existing = section.querySelector(`[name="${param.name}"]`);
    if (existing) return existing;
    const { options, min, max, step } = param.bind;
    const control = document.createElement(options ? "select" : "input");
    const [label, reading] = ["label", "output"].map((tag) => document.createElement(tag));
    if (options) control.append(...options.map((option) => new Option(option, option)));
    else Object.assign(control, { type: "range", min, max, step, value: param.value });
    control.name = param.name;
    control.oninput = () => {
      reading.value = options ? "" : control.value;
      for (const box of section.querySelectorAll(".chart")) {
        const steered = specs[box.dataset.chart].params?.some((own) => own.name === param.name);
        if (steered) views.get(box)?.signal(param.name, chosen(control)).resize().runAsync();
      }
    };
    control.oninput();
    label.append(param.bind.name, control, reading);
    section.querySelector(".choosers").append(label);
    if (options?.length > 15 || section.querySelector(".searchable")) addSearch(section, control);
    return control;
  }

  // Typing picks the best match in the list, and narrows any table that asks for it.
  function addSearch(section, select) {
    const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const rows = [...section.querySelectorAll(".searchable tbody tr")];
    const names = [...select.options].map((option) => option.value);
    const choose = (name) => {
      if (!names.includes(name)) return;
      select.value = name;
      select.oninput();
    };
    const box = Object.assign(document.createElement("input"), { type: "search" });
    box.placeholder = box.ariaLabel = `Find a ${select.name}`;
    box.oninput = () => {
      const typed = plain(box.value.trim());
      for (const row of rows) row.hidden = !plain(row.cells[0].textContent).includes(typed);
      const matches = names.filter((name) => plain(name).includes(typed));
      const rank = (name) => 1000 * plain(name).indexOf(typed) + name.length;
      if (typed) choose(matches.sort((a, b) => rank(a) - rank(b))[0]);
    };
    for (const row of rows) row.onclick = () => choose(row.cells[0].textContent);
    section.querySelector(".choosers").append(box);
  }

  function addSaveButtons(box) {
    for (const format of ["svg", "png"]) {
      const button = document.createElement("button");
      button.textContent = format.toUpperCase();
      button.title = `Save this chart as ${button.textContent}`;
      button.onclick = async () => {
        const href = await views.get(box).toImageURL(format, format === "png" ? 3 : 1);
        const download = `${box.dataset.chart}.${format}`;
        Object.assign(document.createElement("a"), { href, download }).click();
      };
      box.nextElementSibling.append(button);
    }
  }

  let width = 0;
  let drawing = Promise.resolve();
  async function drawAll() {
    if (width === document.querySelector("main").clientWidth) return;
    width = document.querySelector("main").clientWidth;
    document.body.dataset.state = "drawing";
    for (const box of boxes) {
      views.get(box)?.finalize();
      const { view } = await vegaEmbed(box.appendChild(document.createElement("div")), fitted(box), {
        actions: false,
        renderer: "svg",
      });
      if (box.children.length > 1) box.firstChild.remove();
      views.set(box, view);
      await new Promise((resume) => setTimeout(resume));
    }
    document.body.dataset.state = "drawn";
  }

  let timer;
  const redraw = () => (drawing = drawing.then(drawAll));
  addEventListener("resize", () => {
    clearTimeout(timer);
    timer = setTimeout(redraw, 200);
  });
  boxes.forEach(addSaveButtons);
  redraw();
})();
