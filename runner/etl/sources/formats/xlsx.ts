import { TaskError } from "../../../context.ts";
import type { SingleFileFormat } from "../source.ts";

export const xlsx: SingleFileFormat = {
  extensions: [".xlsx", ".xlsm"],
  options: ["sheet", "header", "skipLines", "nulls", "columns", "dateOrder"],
  async open(file, spec, context) {
    const [{ openSheet }, { SheetTable }] = await Promise.all([
      import("./xlsx-workbook.ts"),
      import("./xlsx-table.ts"),
    ]);
    const warn = (message: string): void => context.task.log(`warning: ${message}`);
    const sheet = await openSheet(file, spec.sheet, context);
    if (spec.sheet === undefined && sheet.otherSheets.length > 0) {
      warn(`read the sheet "${sheet.name}", and not ${sheet.otherSheets.join(", ")}; set sheet to choose`);
    }

    const table = await SheetTable.of(sheet, spec, context);
    const { title, header, emptyRows, formulas } = table;
    if (formulas.uncomputed) {
      const remedy = "open the workbook in a spreadsheet program and save it, which computes it";
      throw new TaskError("UnreadableSource", `the formula in ${formulas.uncomputed} has no saved result; ${remedy}`);
    }
    if (title.length > 0)
      warn(`took row ${header?.number} for the header, and left out what is above it; set skipLines to choose`);
    if (emptyRows > 0) context.task.log(`left out ${emptyRows} empty ${emptyRows === 1 ? "row" : "rows"}`);
    return table.reader(warn);
  },
};
