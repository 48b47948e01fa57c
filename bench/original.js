// Puts a file of terms, one a line, to the net reducer of the original JavaScript implementation.
//
//     node original.js FOLDER FILE
const fs = require("fs");
const path = require("path");

const [folder, file] = process.argv.slice(2);
const core = require(path.resolve(folder, "eac.js"));
const net = require(path.resolve(folder, "compiler.js"));

function answer(line) {
  try {
    const term = core.parse(". main " + line).main;
    core.check_stratification(term, {});
    return core.show(net.norm(term, {}, true));
  } catch (error) {
    return "error";
  }
}

console.log(fs.readFileSync(file, "utf8").trim().split("\n").map(answer).join("\n"));
