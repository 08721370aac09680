import { parseAllDocuments } from "yaml";
import { output, start } from "../support/command.ts";

export const documentsIn = (text) => parseAllDocuments(text).flatMap((document) => document.toJS() ?? []);

const template = ["template", "leat", "charts/leat", "--namespace=leat", "--set=crds.enabled=false", "--values=-"];

export const renderChart = async (values = {}) =>
  documentsIn(await output("helm", template, { input: JSON.stringify(values) }));

export const refusalOf = async (values) =>
  (await start("helm", template, { input: JSON.stringify(values) }).ended).stderr;
