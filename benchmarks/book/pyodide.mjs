// Run a Python script under Pyodide: node pyodide.mjs PYODIDE SCRIPT PACKAGE,PACKAGE FOLDER...
// The folders can be read at /folder0, /folder1, ..., which go on Python's path.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [runtime, script, packages, ...folders] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")));
const pyodide = await loadPyodide({ indexURL: runtime });
await pyodide.loadPackage(packages.split(","), { messageCallback() {} });
pyodide.runPython("import sys; sys.dont_write_bytecode = True");
folders.forEach((root, number) => {
  pyodide.FS.mkdir(`/folder${number}`);
  pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root }, `/folder${number}`);
  pyodide.runPython(`sys.path.append("/folder${number}")`);
});
try {
  pyodide.runPython(readFileSync(script, "utf8"));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
