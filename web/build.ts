/** `node build.ts [FOLDER]`. The same sources and lock file give the same bytes on every machine. */

import { copyFile, mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";

const root = import.meta.dirname;
const folder = resolve(process.argv[2] ?? join(root, "../src/olympus/gateway/static"));

async function notices(inputs: string[]): Promise<string> {
  const names = new Set(inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
  let text = "";
  for (const name of [...names].sort()) {
    const licence = await readFile(join(root, "node_modules", name, "LICENSE"), "utf8");
    text += `/*! ${name}\n\n${licence.trim().replaceAll("*/", "* /")}\n*/\n`;
  }
  return text;
}

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ["src/app.ts", "src/worker.ts", "src/app.css"],
  outdir: "out",
  bundle: true,
  minify: true,
  format: "iife",
  target: ["chrome137", "firefox130", "safari17"],
  loader: { ".svg": "dataurl" },
  legalComments: "eof",
  metafile: true,
  write: false,
});

await mkdir(folder, { recursive: true });
await copyFile(join(root, "src/icon.svg"), join(folder, "icon.svg"));
for (const file of outputFiles) {
  const name = basename(file.path);
  const inputs = Object.keys(metafile.outputs[`out/${name}`]?.inputs ?? {});
  // Renamed into place, so that a gateway that is starting never reads half a file.
  await writeFile(join(folder, `.${name}`), file.text + (await notices(inputs)));
  await rename(join(folder, `.${name}`), join(folder, name));
}
