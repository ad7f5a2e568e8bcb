// The widget in JupyterLab. TEST_PYTHON names a Python that has it, anywidget and what netland needs.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { delimiter, dirname, join, resolve } from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { BINARY, atRest, freePort, scratch, visit } from "./harness.js";
import { leftHalf } from "./lasso.js";

const EXAMPLE = resolve("examples/department");
const CELLS = [
  `import json, netland
m = netland.fit(${JSON.stringify(join(EXAMPLE, "edges.csv"))}, nodes=${JSON.stringify(join(EXAMPLE, "nodes.csv"))}, landmarks=5)
w = m.widget(height=520)
w`,
  `k = int(m.landmarks["size"].idxmax())
with open("answer.json", "w") as file:
    json.dump({
        "selected": list(w.selection.index), "columns": list(w.selection), "key": m._client.key,
        "landmark": m.info["landmarks"][k], "members": m.atlas().members(str(k)).reset_index().to_dict("records"),
    }, file)
print("pinned", m.pin(dict.fromkeys(w.selection.index, "left")).nodes.pinned.sum())`,
];

/** JupyterLab on a folder with one notebook. It lasts as long as the test. */
async function jupyter(t, folder) {
  const cells = CELLS.map((source, id) => ({
    ...{ cell_type: "code", id: `c${id}`, source },
    ...{ metadata: {}, outputs: [], execution_count: null },
  }));
  const metadata = { kernelspec: { name: "python3", display_name: "Python" } };
  const notebook = { cells, metadata, nbformat: 4, nbformat_minor: 5 };
  await writeFile(join(folder, "map.ipynb"), JSON.stringify(notebook));
  const port = await freePort();
  const options = [
    ...["--no-browser", "--allow-root", "--expose-app-in-browser", "--log-level=CRITICAL"],
    ...[`--port=${port}`, "--ip=127.0.0.1", "--IdentityProvider.token=secret"],
    // These would ask other hosts for news, updates and extensions.
    ...["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"],
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
  ];
  const child = spawn(process.env.TEST_PYTHON ?? "python3", ["-m", "jupyterlab", ...options], {
    cwd: folder,
    stdio: ["ignore", "ignore", "inherit"],
    env: {
      ...{ ...process.env, HOME: folder, PYTHONPATH: resolve("python") },
      PATH: [dirname(resolve(BINARY)), process.env.PATH].join(delimiter),
    },
  });
  const exited = once(child, "exit");
  const url = `http://127.0.0.1:${port}/`;
  const stop = () => child.kill() && exited;
  t.after(stop);
  while (!(await fetch(`${url}api`).catch(() => null))?.ok) {
    assert.equal(child.exitCode, null, "JupyterLab did not start.");
    await pause(250);
  }
  return { address: `${url}doc/tree/map.ipynb?token=secret`, stop };
}

test("a lasso in JupyterLab gives a DataFrame, and the saved notebook keeps a picture and no key", async (t) => {
  const folder = await scratch(t);
  const { address, stop } = await jupyter(t, folder);
  // The browser may call no origin but Jupyter's, so the map's requests must go through the kernel.
  const steps = async (page) => {
    const command = (name) =>
      page.evaluate((id) => void window.jupyterapp.commands.execute(id), name);
    await page.waitForFunction(
      () => window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === "idle",
    );
    await command("notebook:run-cell-and-select-next");
    await atRest(page);
    const still = page.getByAltText("The map");
    await still.waitFor({ state: "attached" });
    assert.equal(await still.isVisible(), false);

    const sizes = await page
      .locator(".landmark")
      .evaluateAll((all) => all.map(({ ariaLabel }) => parseInt(ariaLabel.split(", ").at(-1))));
    const disc = page.locator(".landmark .body").nth(sizes.indexOf(Math.max(...sizes)));
    await leftHalf(disc).draw();
    const count = parseInt(await page.getByText(/^\d+ nodes selected$/).textContent());
    await page.evaluate(() => (window.jupyterapp.shell.currentWidget.content.activeCellIndex = 1));
    await command("notebook:run-cell");
    await page.getByText(`pinned ${count}`).waitFor();

    const answer = JSON.parse(await readFile(join(folder, "answer.json")));
    const members = answer.members.map(({ id, x, y }) => ({ id, position: [x, y] }));
    leftHalf(disc, answer.landmark, members).check(answer.selected);
    assert.ok(answer.columns.includes("landmark_name"));

    await page.evaluate(() => window.jupyterapp.shell.currentWidget.context.save());
    const saved = await readFile(join(folder, "map.ipynb"), "utf8");
    assert.ok(saved.includes("image/svg+xml") && !saved.includes(answer.key));
    await page.evaluate(() => window.jupyterapp.shell.currentWidget.sessionContext.restartKernel());
    await page.reload();
    await still.waitFor();
  };
  await visit(address, steps, { isOwnPage: false }).finally(stop);
});
